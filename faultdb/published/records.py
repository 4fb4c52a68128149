"""A published model as plain records, ready to be stored."""

from dataclasses import dataclass, field

from shapely import Point

from faultdb.domain.records import Change, Document


@dataclass(frozen=True)
class DeformationRecord:
    """One deformation model along one section: a slip rate and a rake for each segment of its trace."""

    model: str
    section: str
    slip_rates: tuple[float | None, ...]
    rakes: tuple[float | None, ...]
    slip_rates_min: tuple[float | None, ...] = ()
    slip_rates_max: tuple[float | None, ...] = ()


@dataclass(frozen=True)
class SiteRecord:
    """A study site: `kind` is `slip-rate` or `paleoseismic`; `values` is JSON."""

    kind: str
    name: str
    location: Point
    section: str
    citation: str = ""
    values: Document = field(default_factory=dict)


@dataclass(frozen=True)
class ModelData:
    """What a loader reads: the changes that lead from the parent to the model, and its field data."""

    changes: tuple[Change, ...]
    deformation: tuple[DeformationRecord, ...] = ()
    sites: tuple[SiteRecord, ...] = ()
