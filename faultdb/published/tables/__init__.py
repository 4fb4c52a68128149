"""Figures taken from the papers. docs/data.md says what each table holds."""

import csv
from pathlib import Path


def read_table(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
