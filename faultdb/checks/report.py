"""Every check of a case, what stands out in it, and the papers' claims beside our figures."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from django.template.loader import render_to_string

from faultdb.checks.cases import Case, find_states
from faultdb.checks.comparisons import budget, damage, evidence, frequency, transects
from faultdb.checks.results import Flag, Result, Row, Table
from faultdb.checks.structure import describe_structure
from faultdb.domain.values import as_text
from faultdb.faults.selectors import errata
from faultdb.faults.selectors.states import State
from faultdb.published.selectors import observations_of
from hazard import memory

CHECKS: dict[str, tuple[str, Callable[[Case], Result]]] = {
    "frequency": ("Earthquake rates against history", frequency.compare),
    "budget": ("Moment budget", budget.compare),
    "transects": ("Slip across the plate boundary", transects.compare),
    "evidence": ("Recurrence and slip rates against the field", evidence.compare),
    "damage": ("Hazard against past shaking", damage.compare),
}
WORSE = 1.25  # how much a disagreement that the baseline has too must grow to stand out
CLAIMED = 0.2  # how near our figure must come to a paper's
COST, MAP_COST = 10, 20  # in the computations that a client is allowed each minute
STYLE = Path(__file__).parent / "static" / "checks" / "report.css"


def run_check(case: Case, name: str) -> Result:
    return memory.store.get((run_check, case.key, name), lambda: CHECKS[name][1](case))


def cost(case: Case) -> int:
    computes_map = case.version.has_map and not damage.stored_map(case.model)
    return COST + MAP_COST * computes_map


@dataclass(frozen=True)
class Check:
    """`standouts` are the disagreements that a draft has brought or worsened."""

    name: str
    title: str
    result: Result
    standouts: list[Flag]


def check_of(case: Case, name: str) -> Check:
    result = run_check(case, name)
    flags = [] if case.version.is_loaded else list(result.flags)
    if flags and case.baseline:
        known = {flag.key: flag.factor for flag in run_check(case.baseline, name).flags}
        flags = [flag for flag in flags if flag.factor > WORSE * known.get(flag.key, 0)]
    return Check(name, CHECKS[name][0], result, flags)


def _claim(words: str, our_figure: str, tests: Sequence[bool]) -> Row:
    """A claim has words of its own, since it can hold where the model differs from the evidence."""
    verdict = "holds" if all(tests) else "holds in part" if any(tests) else "does not hold"
    return Row((words, our_figure, verdict), not any(tests))


def _rate_claim(words: str, case: Case, band: str, claimed: float) -> Row:
    first, second = (ratios[band] for ratios in run_check(case, "frequency").figures["by_periods"].values())
    ours = f"{first:.2f} times history ({second:.2f} by the catalog's own periods)"
    return _claim(words, ours, [math.isclose(ratio, claimed, rel_tol=CLAIMED) for ratio in (first, second)])


def _transect_claim(words: str, case: Case, claimed: float) -> Row:
    """It speaks of each transect by the verdict that the check gave it."""
    result = run_check(case, "transects")
    on_average = math.isclose(result.figures["mean"], claimed, rel_tol=CLAIMED)
    return _claim(words, result.summary, [on_average, not result.flags])


def _claims() -> Table:
    """Always of the whole state and the UCERF3 catalog, whatever else the report is of."""
    old, new = (Case.of(find_states(name)) for name in ("1996", "2002"))
    petersen, cao = "(Petersen and others, 1996)", "(Cao and others, 2003)"
    rows = [
        _rate_claim(f"1996 has about twice the historical rate at M 6 to 7 {petersen}", old, "M 6 to 7", 2),
        _rate_claim(f"1996 has twice the historical rate at M 6.5 to 7 {cao}", old, "M 6.5 to 7", 2),
        _rate_claim(
            f"2002 removes the excess, and matches history at M 6.5 to 7 {cao}", new, "M 6.5 to 7", 1
        ),
        _rate_claim("The same, over M 6 to 7", new, "M 6 to 7", 1),
        _transect_claim(f"1996's transects sum to about 48 mm/yr, or slightly less {petersen}", old, 48),
    ]
    return Table("", ("Claim", "Our figure", f"To within {CLAIMED:.0%}"), rows)


def observation_tables(state: State) -> list[tuple[Table, Sequence[str]]]:
    """The tables of earthquakes in a model's own paper, each with its notes."""
    tables: list[tuple[Table, Sequence[str]]] = []
    for each in observations_of(state):
        rows = [Row([as_text(name, row[name] or "") for name in each.headings]) for row in each.rows()]
        tables.append((Table(f"{each.name}: {each.title}", list(each.headings.values()), rows), each.notes))
    return tables


@dataclass(frozen=True)
class Report:
    case: Case
    checks: list[Check]
    claims: Table

    @classmethod
    def of(cls, case: Case) -> "Report":
        return cls(case, [check_of(case, name) for name in CHECKS], _claims())

    @property
    def structure(self) -> Result:
        return describe_structure(self.case.states[0], self.case.times)

    @property
    def observations(self) -> list[tuple[Table, Sequence[str]]]:
        return observation_tables(self.case.states[0])

    @property
    def missing_errata(self) -> list[str]:
        return [note for state in self.case.states for note in errata.missing_errata(state)]

    @property
    def standouts(self) -> list[Flag]:
        flags = [flag for check in self.checks for flag in check.standouts]
        return sorted(flags, key=lambda flag: -flag.factor)

    def _ended(self, check: Check) -> list[Flag]:
        baseline = None if self.case.version.is_loaded else self.case.baseline
        present = {flag.key for flag in check.result.flags}
        return [f for f in run_check(baseline, check.name).flags if f.key not in present] if baseline else []

    @property
    def ended(self) -> list[Flag]:
        """The baseline's disagreements that a draft no longer has."""
        return [flag for check in self.checks for flag in self._ended(check)]

    @property
    def moved(self) -> list[str]:
        """The titles of the checks in which a draft has brought, worsened or ended a disagreement."""
        return [check.title for check in self.checks if check.standouts or self._ended(check)]

    def as_document(self) -> str:
        """A page that needs no other file."""
        return render_to_string("checks/report.html", {"report": self, "style": STYLE.read_text()})
