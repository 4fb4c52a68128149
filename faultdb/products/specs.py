"""What is asked of a model, in a form that a run stores and hashes."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import hazard
from faultdb.errors import Refusal
from faultdb.products.areas import Area

DEFAULT_POE, DEFAULT_YEARS = 10.0, 50.0
# Sites × intensity measures × levels: 160 MB of rates.
MAX_RATES = 20_000_000

OptionValue = str | float | None


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Spec:
    """Hazard curves by default. `Product.spec` makes and checks the spec of any product.

    `against` is the changesets of the model that a change is measured from. `options` are the product's own.
    """

    area: Area
    settings: hazard.Settings = field(default_factory=hazard.Settings)
    product: str = "curves"
    poe: float = DEFAULT_POE
    years: float = DEFAULT_YEARS
    against: tuple[int, ...] = ()
    options: Mapping[str, OptionValue] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        rates = self.area.estimated_size() * len(self.settings.imts) * len(self.settings.levels)
        if rates > MAX_RATES:
            raise Refusal(
                f"That is about {rates:,} rates (sites × intensity measures × levels), and a run may have "
                f"{MAX_RATES:,}. Ask for fewer of any."
            )

    @property
    def is_curves(self) -> bool:
        """Curves alone are stored as arrays, and for a draft as a difference."""
        return self.product == "curves"

    def as_json(self) -> dict[str, Any]:
        stored = json.loads(json.dumps(asdict(self)))
        if not self.options:  # so that results stored without this key keep their hashes
            del stored["options"]
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Spec":
        area, settings = ({k: _tuples(v) for k, v in stored[part].items()} for part in ("area", "settings"))
        rest = {name: _tuples(value) for name, value in stored.items() if name not in ("area", "settings")}
        return cls(Area(**area), hazard.Settings(**settings), **rest)
