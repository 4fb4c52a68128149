import sys
from types import ModuleType

from django.apps import AppConfig
from django.core.management import get_commands, load_command_class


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


def overview() -> str:
    """What `faultdb --help` prints. Django's own list buries these commands among its others, unexplained."""
    names = sorted(name for name, app in get_commands().items() if app == __package__)
    lines = []
    for name in names:
        first_sentence = load_command_class(__package__, name).help.partition(". ")[0].rstrip(".")
        lines.append(f"  {name.replace('_', '-'):19}{first_sentence}")
    more = "`faultdb COMMAND --help` gives its options. `faultdb help` lists Django's own commands too."
    return "\n".join(["usage: faultdb COMMAND [...]", "", *lines, "", more])
