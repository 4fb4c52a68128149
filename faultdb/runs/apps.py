from typing import Any

from django.apps import AppConfig

from faultdb.faults.signals import changeset_committed


def _recompute(changeset: Any, **_: object) -> None:
    from faultdb.runs.services import keep_map_current

    keep_map_current(changeset.version)


class RunsConfig(AppConfig):
    name = "faultdb.runs"
    verbose_name = "Hazard"

    def ready(self) -> None:
        changeset_committed.connect(_recompute)
