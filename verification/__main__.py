"""Run the comparisons and write docs/verification.md: `python -m verification [PART ...]`."""

import argparse
import sys
from collections.abc import Sequence

from rich.console import Console
from rich.progress import track

from faultdb.errors import Refusal
from verification import page
from verification.base import ROOT, SHARED
from verification.parts import PARTS

PAGE = ROOT / "docs" / "verification.md"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m verification", description="Write docs/verification.md.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"compute only these: {', '.join(PARTS)}")
    named = parser.parse_args(arguments).parts
    if unknown := [name for name in named if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    sections = page.sections_of(PAGE.read_text(encoding="utf-8")) if named and PAGE.exists() else {}
    chosen = [part for name, part in PARTS.items() if name in named or part.title not in sections]
    absent = {part.needs for part in chosen if part.needs and not part.needs.is_dir()}
    if missing := sorted(str(folder.relative_to(SHARED)) for folder in absent):
        console.print(f"{SHARED} lacks {', '.join(missing)}. Set FAULTDB_VERIFICATION_DATA to their folder.")
        return 2
    try:
        sections |= {part.title: page.computed(part) for part in track(chosen, "Comparing", console=console)}
    except Refusal as refusal:
        console.print(str(refusal))
        return 2
    text = page.written(list(PARTS.values()), sections)
    PAGE.write_text(text, encoding="utf-8")
    failed = [line for line in text.splitlines() if page.results(line) == [page.FAIL]]
    console.print(f"Wrote {PAGE}", *(f"\nFailed: {line}" for line in failed))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
