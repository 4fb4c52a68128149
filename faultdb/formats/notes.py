"""Notes on sections, gathered so that one said of hundreds does not bury the rest."""

import re
from collections.abc import Iterable

MAX_NAMES = 3
ON_ONE_SECTION = re.compile(r"(.+?)( has .+|: .+)")


def gathered(notes: Iterable[str]) -> list[str]:
    """In order, with the same words about more than three sections said once, by the first of them."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for note in notes:
        name, words = found.groups() if (found := ON_ONE_SECTION.fullmatch(note)) else ("", note)
        alike.setdefault(words, []).append((name, note))
    result = []
    for words, group in alike.items():
        if len(group) <= MAX_NAMES:
            result += [note for _, note in group]
        else:
            names = f"{', '.join(name for name, _ in group[:MAX_NAMES])} and {len(group) - MAX_NAMES:,} more"
            result.append(f"Each of {len(group):,} sections ({names}){words}")
    return result
