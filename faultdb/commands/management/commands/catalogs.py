from faultdb.checks.catalogs import catalog_summaries
from faultdb.commands.base import Options, StoreCommand


class Command(StoreCommand):
    help = "List the earthquake catalogs."

    def run(self, options: Options) -> None:
        self.emit(catalog_summaries())
