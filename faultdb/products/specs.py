"""What a run is asked for, in a form that is stored and hashed."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from typing import Any

import hazard
from faultdb.errors import Refusal, nearest
from faultdb.products.areas import MAX_SITES, Area
from hazard.calc.curves import target_rate

# Each product, with the most sites that a run of it may have. Maps and spectra are read from `curves`.
PRODUCTS = {
    "curves": MAX_SITES,
    "dominant": 100_000,
    "deaggregation": 100,
    "change": 100,
    "sensitivity": 100,
}
# Sites × intensity measures × levels: 160 MB of rates.
MAX_RATES = 20_000_000


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Spec:
    """Each product but `curves` is at one probability. A `change` is from the changesets in `against`."""

    area: Area
    settings: hazard.Settings = field(default_factory=hazard.Settings)
    product: str = "curves"
    poe: float = 10.0
    years: float = 50.0
    against: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.product not in PRODUCTS:
            raise Refusal(f"There is no product '{self.product}'. {nearest(self.product, PRODUCTS)}")
        target_rate(self.poe, self.years)
        sites, imts = self.area.estimated_size(), len(self.settings.imts)
        if sites > (most := PRODUCTS[self.product]):
            raise Refusal(f"That is about {sites:,} sites, and a run of {self.product} may have {most:,}.")
        if (rates := sites * imts * len(self.settings.levels)) > MAX_RATES:
            raise Refusal(
                f"That is about {rates:,} rates (sites × intensity measures × levels), and a run may have "
                f"{MAX_RATES:,}. Ask for fewer of any."
            )
        if self.product != "curves" and imts > 1:
            raise Refusal(f"A run of {self.product} takes one intensity measure.")
        if (self.product == "change") != bool(self.against):
            raise Refusal("A change, and no other product, needs a version to be measured against.")
        # Equal requests must hash alike, and curves serve every probability.
        poe, years = (10, 50) if self.product == "curves" else (self.poe, self.years)
        object.__setattr__(self, "poe", float(poe))
        object.__setattr__(self, "years", float(years))

    def as_json(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Spec":
        area, settings = ({k: _tuples(v) for k, v in stored[part].items()} for part in ("area", "settings"))
        rest = {name: _tuples(value) for name, value in stored.items() if name not in ("area", "settings")}
        return cls(Area(**area), hazard.Settings(**settings), **rest)
