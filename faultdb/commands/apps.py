import sys
from types import ModuleType

from django.apps import AppConfig
from django.core.management import get_commands


class CommandsConfig(AppConfig):
    name = "faultdb.commands"

    def ready(self) -> None:
        """Give each product its command. Django looks for a module of that name, so one is made for it."""
        from faultdb.commands.products import command_for
        from faultdb.products.base import Face
        from faultdb.products.registry import offered

        for product in offered(Face.COMMAND).values():
            name = (product.command or product.name).replace("-", "_")
            module = ModuleType(f"{self.name}.management.commands.{name}")
            vars(module)["Command"] = command_for(product)
            sys.modules[module.__name__] = module
            get_commands()[name] = self.name
