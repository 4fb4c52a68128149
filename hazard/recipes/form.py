"""A stored source with its parameters read and checked. `docs/sources.md` lists each form's parameters."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from hazard.errors import HazardError
from hazard.mfd.distributions import MAX_MAGNITUDE, MIN_MAGNITUDE
from hazard.recipes.checks import check_number
from hazard.records import SOURCE_KINDS, SourceRecord
from hazard.sources.base import Source

Choice = TypeVar("Choice")


@dataclass(frozen=True, eq=False)
class Form(ABC):
    """Each subclass reads the records whose `form` is its `name`."""

    name: ClassVar[str]
    record: SourceRecord

    @classmethod
    @abstractmethod
    def read(cls, record: SourceRecord) -> Self:
        """Return the record's parameters, or raise HazardError with the name of one that is wrong."""


@dataclass(frozen=True, eq=False)
class FixedForm(Form):
    """A form that neither a recipe nor an edit changes, so its parameters are read into the source itself."""

    source: Source


SomeForm = TypeVar("SomeForm", bound=Form)


def parse(record: SourceRecord, forms: Iterable[type[SomeForm]]) -> SomeForm:
    """Read a record by whichever of the forms it names."""
    by_name = {form.name: form for form in forms}
    try:
        _choice(record.form, "form", tuple(by_name))
        _choice(record.kind, "kind", SOURCE_KINDS)
        check_number(record.weight, "weight", 0, 1)
        for span in record.spans:
            if not 0 <= span.start < span.end <= 1:
                raise HazardError(f"its span of {span.section} must run between rising fractions from 0 to 1")
        return by_name[record.form].read(record)
    except HazardError as error:
        raise HazardError(f"source {record.slug}: {error}") from None


def identity(record: SourceRecord) -> tuple[str, str, str]:
    """Return the fields with which a record's `Source` begins."""
    return record.slug, record.name, record.kind


def _choice(value: Choice, what: str, choices: Sequence[Choice]) -> Choice:
    if value not in choices:
        raise HazardError(f"{what} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
    return value


class Reader:
    """Checked values from a mapping that may have only the `known` keys.

    A message names a value by `prefix` and its key, unless `what` is given. Values are returned as they
    were stored, because a source's digest tells 9 from 9.0.
    """

    def __init__(self, values: object, what: str, known: Sequence[str], prefix: str = "") -> None:
        if not isinstance(values, Mapping):
            raise HazardError(f"{what} must map names to values")
        if unknown := [key for key in values if key not in known]:
            raise HazardError(f"{what} has no {unknown[0]!r}; it may have {', '.join(known)}")
        self.values, self.prefix = values, prefix

    @classmethod
    def of(cls, record: SourceRecord, *known: str) -> Self:
        return cls(record.parameters, f"the form {record.form}", known)

    def get(self, key: str) -> Any:
        return self.values.get(key)

    def number(
        self, key: str, low: float, high: float = np.inf, *, above: bool = False, what: str = ""
    ) -> float:
        check_number(self.get(key), what or self.prefix + key, low, high, above=above)
        return self.get(key)

    def numbers(self, key: str, low: float, high: float) -> tuple[float, ...]:
        for value in self.items(key, "numbers"):
            check_number(value, f"a value of {key}", low, high)
        return tuple(self.get(key))

    def magnitude(self, key: str = "magnitude", low: float = MIN_MAGNITUDE) -> float:
        return self.number(key, low, MAX_MAGNITUDE, what=key)

    def magnitude_and_rate(self) -> tuple[float, float]:
        return self.magnitude(), self.number("rate", 0, what="rate")

    def index(self, key: str, low: int, high: int) -> int:
        value = self.get(key)
        if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
            raise HazardError(
                f"{self.prefix}{key} is {value!r}; it must be a whole number from {low} to {high}"
            )
        return int(value)

    def choice(self, key: str, choices: Sequence[Choice]) -> Choice:
        return _choice(self.get(key), self.prefix + key, choices)

    def flag(self, key: str) -> bool:
        """False if it is left out."""
        return key in self.values and bool(self.choice(key, (True, False)))

    def items(self, key: str, what: str) -> Sequence[object]:
        if not isinstance(items := self.get(key), list | tuple) or not items:
            raise HazardError(f"{key} must be a list of {what}")
        return items
