from django.apps import AppConfig

from faultdb.faults.signals import store_prepared
from faultdb.published.archives import Archives


def _load_catalog(archives: Archives, **_: object) -> None:
    from faultdb.checks.catalogs import load_ucerf3

    load_ucerf3(archives)


class ChecksConfig(AppConfig):
    name = "faultdb.checks"

    def ready(self) -> None:
        store_prepared.connect(_load_catalog)
