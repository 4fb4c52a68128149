"""METHOD changes with whatever can change a number, and with nothing that only people read."""

import shutil
from pathlib import Path

import pytest

import hazard
from hazard.method import cached_fingerprint, fingerprint

CODE = '''"""A module."""

Row = namedtuple("Row", "period a b")
OBLIQUE = "reverse oblique"
DEFAULT = "strike slip"
ADVICE = "Give a closer level."
FACTORS = {"soft soil": 1.5}


def rate(row: Row, style: str, arrays: dict) -> float:
    """Return a rate."""
    if row.a < 0:  # a comment
        raise HazardError("negative")
    notes.append(f"{style} has no {row.b} here.")
    if style in ("strike slip", OBLIQUE):
        return 2.0 * arrays[f"slip rate {style}"]
    return np.einsum("r,rl->l", row.a, getattr(row, "b"))
'''
TABLE = "# Author (2000), table 1\nperiod,a,b\n0,1.5,2\n"


def method_of(folder, old="", new=""):
    assert old in CODE + TABLE
    (folder / "model.py").write_text(CODE.replace(old, new, 1))
    (folder / "model.csv").write_text(TABLE.replace(old, new, 1))
    return fingerprint(folder)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("A module.", "Another\n\nmodule."),
        ('    """Return a rate."""\n', ""),
        ("a comment", "another"),
        ('"negative"', 'f"a is {row.a}; it must not be negative"'),
        ("has no {row.b} here.", "lacks {row.b:g} at {row.period} s."),
        ("Give a closer level.", "Give closer levels."),
        ("style: str", "style: object"),
        ("(row: Row, ", "(\n    row: Row,\n    "),
        ("table 1", "table 2"),
    ],
)
def test_words_and_layout_leave_the_method_alone(tmp_path, old, new):
    assert method_of(tmp_path, old, new) == method_of(tmp_path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.0 *", "2.1 *"),
        ("row.a < 0", "row.a <= 0"),
        ("HazardError", "StopIteration"),
        ("period a b", "period b a"),
        ("reverse oblique", "normal oblique"),
        ('DEFAULT = "strike slip"', 'DEFAULT = "dip slip"'),
        ('("strike slip"', '("dip slip"'),
        ("soft soil", "hard rock"),
        ("slip rate {style}", "creep rate {style}"),
        ("r,rl->l", "r,rl->r"),
        ('"b"', '"a"'),
        ("0,1.5,2", "0,1.6,2"),
        ("period,a,b", "period,b,a"),
    ],
)
def test_code_selecting_text_and_coefficients_change_the_method(tmp_path, old, new):
    assert method_of(tmp_path, old, new) != method_of(tmp_path)


def test_the_package_s_own_method_follows_its_files(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    skipped = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(hazard.__file__).parent, tmp_path / "hazard", ignore=skipped)

    def method_after(file, old, new):
        text = (copy / file).read_text()
        assert old in text
        (copy / file).write_text(text.replace(old, new, 1))
        return cached_fingerprint(copy)

    assert method_after("calc/curves.py", "so its hazard is zero", "and so no hazard") == hazard.METHOD
    assert cached_fingerprint(copy) == hazard.METHOD
    assert method_after("gmm/bjf97.csv", "\n0,", "\n0.01,") != hazard.METHOD
