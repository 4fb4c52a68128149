from typing import TYPE_CHECKING

from django.apps import AppConfig

from faultdb.faults.signals import changeset_committed, flags_sought

if TYPE_CHECKING:
    from faultdb.faults.models import Changeset
    from faultdb.faults.selectors.flags import Flag
    from faultdb.faults.selectors.states import State


def _recompute(changeset: "Changeset", **_: object) -> None:
    from faultdb.runs.services import keep_map_current

    keep_map_current(changeset.version)


def _hazard_flags(state: "State", **_: object) -> list["Flag"]:
    from faultdb.products.hazard_flags import hazard_flags

    return hazard_flags(state)


class RunsConfig(AppConfig):
    name = "faultdb.runs"
    verbose_name = "Hazard"

    def ready(self) -> None:
        changeset_committed.connect(_recompute)
        flags_sought.connect(_hazard_flags)
