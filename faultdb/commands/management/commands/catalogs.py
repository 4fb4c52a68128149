from typing import Any

from faultdb.checks.catalogs import catalog_summaries
from faultdb.commands.base import StoreCommand


class Command(StoreCommand):
    help = "List the earthquake catalogs."

    def run(self, **options: Any) -> None:
        self.emit(catalog_summaries())
