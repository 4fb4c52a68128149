"""What a run is asked for, in a form that is stored and hashed."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from typing import Any

import hazard
from faultdb.runs.areas import Area


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Spec:
    area: Area
    settings: hazard.Settings = field(default_factory=hazard.Settings)

    def as_json(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self)))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Spec":
        area, settings = ({k: _tuples(v) for k, v in stored[part].items()} for part in ("area", "settings"))
        return cls(Area(**area), hazard.Settings(**settings))
