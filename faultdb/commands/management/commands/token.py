from argparse import ArgumentParser

from django.contrib.auth.models import User

from faultdb.api.models import Token
from faultdb.api.tokens import create_token, revoke_tokens
from faultdb.commands.base import Options, StoreCommand
from faultdb.errors import Refusal, Unknown, nearest

COLUMNS = ["id", "user", "name", "created", "last_used", "revoked"]


class Command(StoreCommand):
    help = "Make, list or revoke tokens for the API. A new token is printed once, and only its hash is kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", choices=["create", "list", "revoke"])
        parser.add_argument("which", nargs="?", metavar="USER|ID", help="a user; to revoke, a token's id")
        parser.add_argument("--name", default="command line", help="what a new token is for")

    def run(self, options: Options) -> None:
        if options["action"] == "list":
            tokens = _user(options["which"]).tokens.all() if options["which"] else Token.objects.all()
            self.emit([_row(token) for token in tokens.select_related("owner")], COLUMNS)
        elif options["action"] == "create":
            self.create(options["which"], options["name"])
        else:
            self.revoke(options["which"] or "")

    def create(self, owner: str | None, name: str) -> None:
        if not owner:
            raise Refusal("Name the token's owner: faultdb token create USER")
        token, secret = create_token(_user(owner), name)
        self.say(f"Token {token.pk} acts as {token.owner}. Copy it now; it cannot be shown again.")
        if self.format == "table":
            self.stdout.write(secret)
        else:
            row = _row(token) | {"token": secret}
            self.emit([row], document=row)

    def revoke(self, number: str) -> None:
        if not (number.isdecimal() and (chosen := Token.objects.filter(pk=int(number[:19])))):
            raise Unknown("Name a token by its id, which `faultdb token list` shows.")
        self.say(f"Token {number} {'is now' if revoke_tokens(chosen) else 'was already'} revoked.")


def _user(name: str) -> User:
    users = {user.username: user for user in User.objects.all()}
    if name not in users:
        raise Unknown(f"There is no user '{name}'. {nearest(name, users)}")
    return users[name]


def _row(token: Token) -> dict[str, object]:
    times = {name: getattr(token, name) for name in COLUMNS[3:]}
    return {"id": token.pk, "user": token.owner.username, "name": token.name} | {
        name: time and time.isoformat(timespec="seconds") for name, time in times.items()
    }
