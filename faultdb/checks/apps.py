from typing import Any

from django.apps import AppConfig

from faultdb.faults.signals import store_prepared


def _load_catalog(archives: Any, **_: object) -> None:
    from faultdb.checks.catalogs import load_ucerf3

    load_ucerf3(archives)


class ChecksConfig(AppConfig):
    name = "faultdb.checks"

    def ready(self) -> None:
        store_prepared.connect(_load_catalog)
