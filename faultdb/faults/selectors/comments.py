"""The threads of comments on a version's values."""

from collections import defaultdict
from dataclasses import dataclass

from faultdb.faults.models import Comment, Version


@dataclass(frozen=True)
class Thread:
    """A comment, and all that followed it in order: answers, resolutions and reopenings."""

    comments: list[Comment]

    def __str__(self) -> str:
        return f"{self.place}: {self.first.text}"

    @property
    def first(self) -> Comment:
        return self.comments[0]

    @property
    def place(self) -> str:
        return f"{self.first.section.slug} {self.first.field}".rstrip()

    @property
    def is_resolved(self) -> bool:
        steps = [comment.action for comment in self.comments if comment.action != Comment.Action.COMMENTED]
        return steps[-1:] == [Comment.Action.RESOLVED]


def threads(version: Version, until: int | None = None) -> list[Thread]:
    """Oldest first. With `until`, they are as they stood while that changeset was the version's last."""
    rows = version.comments.select_related("section")
    by_first = defaultdict(list)
    for comment in rows if until is None else rows.filter(changeset__lte=until):
        by_first[comment.thread_id or comment.pk].append(comment)
    return [Thread(comments) for comments in by_first.values()]


def unresolved(version: Version) -> list[Thread]:
    return [thread for thread in threads(version) if not thread.is_resolved]
