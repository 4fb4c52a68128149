"""What `faultdb --help` prints. Django's own list buries these commands among its others, unexplained."""

from django.core.management import get_commands, load_command_class


def overview() -> str:
    names = sorted(name for name, app in get_commands().items() if app == __package__)
    lines = []
    for name in names:
        first_sentence = load_command_class(__package__, name).help.partition(". ")[0].rstrip(".")
        lines.append(f"  {name.replace('_', '-'):19}{first_sentence}")
    more = "`faultdb COMMAND --help` gives its options. `faultdb help` lists Django's own commands too."
    return "\n".join(["usage: faultdb COMMAND [...]", "", *lines, "", more])
