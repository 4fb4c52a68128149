#!/usr/bin/env python3
"""Django's command line; the same as the `faultdb` command."""

import importlib.util
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # After `./run`, this works without activating the virtual environment.
    venv = Path(__file__).resolve().parent / ".venv"
    if importlib.util.find_spec("pgtrigger") is None and venv.is_dir() and Path(sys.prefix) != venv:
        os.execv(venv / "bin/python", [str(venv / "bin/python"), *sys.argv])

    from faultdb.cli import main

    main()
