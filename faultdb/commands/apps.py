import sys
from types import ModuleType

from django.apps import AppConfig
from django.core.management import get_commands


class CommandsConfig(AppConfig):
    name = "faultdb.commands"

    def ready(self) -> None:
        """Django looks for a module for each command, so one is made for each product that has none."""
        from faultdb.commands.products import command_for
        from faultdb.products.base import Face
        from faultdb.products.registry import offered

        for product in offered(Face.COMMAND).values():
            name = (product.command or product.name).replace("-", "_")
            if get_commands().get(name) == self.name:
                continue
            module = ModuleType(f"{self.name}.management.commands.{name}")
            vars(module)["Command"] = command_for(product)
            sys.modules[module.__name__] = module
            get_commands()[name] = self.name
