"""Making, checking and revoking tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from faultdb.api.models import Token
from faultdb.errors import Refusal

PREFIX = "faultdb_"  # lets a scanner find a secret that was committed by mistake
LAST_USED_RESOLUTION = timedelta(minutes=1)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_token(owner: User, name: str) -> tuple[Token, str]:
    """The token and its secret, which cannot be read again."""
    name = name.strip()
    if not (0 < len(name) <= 100 and name.isprintable()):
        raise Refusal("A token's name is 1 to 100 printable characters.")
    if not owner.is_active:
        raise Refusal(f"The account {owner} is not active, so its token would not work.")
    secret = PREFIX + secrets.token_urlsafe(32)
    return Token.objects.create(owner=owner, name=name, digest=_digest(secret)), secret


def revoke_tokens(tokens: QuerySet[Token]) -> int:
    """Returns how many of them had still been in force."""
    return tokens.filter(revoked=None).update(revoked=timezone.now())


def use_token(secret: str) -> Token | None:
    """The secret's token, if it is in force and its owner is active."""
    in_force = Token.objects.filter(revoked=None, owner__is_active=True).select_related("owner")
    token, now = in_force.filter(digest=_digest(secret)).first(), timezone.now()
    if token and (token.last_used is None or now - token.last_used > LAST_USED_RESOLUTION):
        token.last_used = now
        token.save(update_fields=["last_used"])
    return token
