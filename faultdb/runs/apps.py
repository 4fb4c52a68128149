from typing import TYPE_CHECKING

from django.apps import AppConfig

from faultdb.faults.signals import changeset_committed

if TYPE_CHECKING:
    from faultdb.faults.models import Changeset


def _recompute(changeset: "Changeset", **_: object) -> None:
    from faultdb.runs.services import keep_map_current

    keep_map_current(changeset.version)


class RunsConfig(AppConfig):
    name = "faultdb.runs"
    verbose_name = "Hazard"

    def ready(self) -> None:
        changeset_committed.connect(_recompute)
