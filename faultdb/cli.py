"""The `faultdb` command: Django's command line, with refusals as plain messages."""

import gc
import os
import signal
import sys

# Django's own commands that are of no use on an empty database.
NEED_THE_STORE = {"changepassword", "createsuperuser", "dbshell", "dumpdata", "runserver", "shell"}
# These stay running, and take no file by name.
LEAVE_THE_FOLDER = {"serve", "worker"}


def _check_settings_module() -> None:
    """The variable may be left from another Django project."""
    from django.conf import settings

    name = os.environ["DJANGO_SETTINGS_MODULE"]
    try:
        if hasattr(settings, "FAULTDB_HOME"):
            return
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
    sys.exit(f"faultdb: DJANGO_SETTINGS_MODULE is '{name}', which is not faultdb's settings. Unset it.")


def main() -> None:
    gc.disable()  # imports make many objects and no garbage
    # No product of matrices here is large enough to gain from threads, which spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["DJANGO_SETTINGS_MODULE"] = os.environ.get("DJANGO_SETTINGS_MODULE") or "faultdb.settings"
    # Exit through Python, so that the private servers are stopped.
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda number, _: sys.exit(128 + number))

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in background jobs

    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import DataError, Error, IntegrityError, OperationalError

    from faultdb.errors import Refusal
    from faultdb.local import database, working_folder
    from faultdb.local.home import Home
    from hazard.errors import HazardError

    arguments = sys.argv[1:]
    named = 1 if arguments[:1] == ["help"] else 0
    if arguments[named:] and not arguments[named].startswith("-"):
        arguments[named] = arguments[named].replace("-", "_")
    try:
        if arguments and arguments[0] in LEAVE_THE_FOLDER:
            (home := Home.from_environment()).create()
            working_folder.leave_for(home.empty)
        _check_settings_module()
        django.setup()
        gc.freeze()
        gc.set_threshold(20_000)  # numba's import is yet to come
        gc.enable()
        if arguments in ([], ["-h"], ["--help"]):
            from faultdb.commands.apps import overview

            print(overview())
            return
        if arguments[0] in NEED_THE_STORE and "--help" not in arguments:
            from faultdb.published.loading import prepare_store

            prepare_store()
        execute_from_command_line(["faultdb", *arguments])
    except (Refusal, HazardError) as refusal:
        sys.exit(f"faultdb: {refusal}")
    except Error as error:
        if "--traceback" in arguments:
            raise
        if (cause := database.failure(error)) or isinstance(error, OperationalError):
            sys.exit(f"faultdb: the database failed: {cause or ' '.join(str(error).split())}")
        if not isinstance(error, DataError | IntegrityError):
            raise
        sys.exit("faultdb: the database refused these values. Give --traceback for its own account.")
    except ImproperlyConfigured as error:
        if "GDAL" not in str(error) and "GEOS" not in str(error):
            raise
        sys.exit(
            "faultdb: the GDAL and GEOS libraries are missing. Install gdal-bin (apt), or gdal (brew, dnf)."
        )
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except OSError as error:
        home = Home.from_environment()
        if not str(error.filename).startswith((str(home.path), str(home.sockets))):
            raise
        sys.exit(f"faultdb: {home.failure(error)}")
