"""Choosing the line whose head is the current model."""

from django.db import transaction

from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import LineChoice, Version
from faultdb.faults.selectors.current import current_line
from faultdb.faults.selectors.lines import lines
from faultdb.faults.services.changesets import check_text, lock_history


@transaction.atomic
def choose_line(root: Version, *, author: Author, reason: str) -> LineChoice:
    author.require_administrator()
    check_text("reason", reason)
    if not reason.strip():
        raise Refusal("Say why the current model changes.")
    lock_history()
    if root.pk not in lines():
        raise Refusal(f"{root} does not start a line that has a published model.")
    if root == current_line():
        raise Refusal(f"The line of {root} is the current one already.")
    choice = LineChoice(line=root, author=author.name, reason=reason.strip())
    choice.digest = choice.content_hash()
    choice.save()
    return choice
