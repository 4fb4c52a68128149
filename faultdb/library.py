"""A stored model for a script or a notebook.

A command reads the store, in a process of its own. So the caller's process gets no Django, with its guard
against running event loops and its logging, and a notebook that is left open keeps no server up.
"""

import pickle
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from faultdb.local import working_folder

if TYPE_CHECKING:
    import hazard

REFUSAL = "faultdb: "  # how the command line starts one
READ = "from faultdb.products.records import write_records; write_records({name!r}, {path!r})"


def load_model(name: str) -> "hazard.SourceModel":
    """Return the earthquakes of a version, a draft, a past state such as `mydraft@12`, or a mix.

    It reads the store that the commands read, and makes it at the first use. A draft is read as it now
    stands. A refusal is a `hazard.HazardError`.
    """
    import hazard  # not at the top, or every `import faultdb` would wait for numpy

    with TemporaryDirectory() as folder:
        path = Path(folder, "records.pickle")
        if cause := _failure_of(READ.format(name=str(name), path=str(path)), folder):
            raise hazard.HazardError(cause)
        states, notes = pickle.loads(path.read_bytes())
    for note in notes:
        warnings.warn(note, stacklevel=2)
    models = [hazard.build_model(*records) for records in states]
    return models[0] if len(models) == 1 else hazard.mix((1 / len(models), model) for model in models)


def _failure_of(statement: str, folder: str) -> str:
    """Run it as `faultdb shell` does, showing its progress. Return why it failed, or nothing."""
    variables = working_folder.environment() | {"DJANGO_SETTINGS_MODULE": "faultdb.settings"}
    command = [*working_folder.python("faultdb"), "shell", "--no-imports", "--command", statement]
    refusal = ""
    with subprocess.Popen(
        command,
        cwd=folder,
        env=variables,
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,  # or an interrupt would reach it again as it stops the servers
    ) as process:
        try:
            for line in process.stderr or ():
                if refusal or line.startswith(REFUSAL):
                    refusal += line
                else:
                    print(line, end="", file=sys.stderr, flush=True)
        except BaseException:
            process.terminate()
            process.communicate()
            raise
    if not process.returncode:
        return ""
    return (
        refusal.removeprefix(REFUSAL).strip() or f"The store could not be read (status {process.returncode})."
    )
