import sys
from pathlib import Path

from faultdb.cli import main

# `python -m` puts the working folder first on the path, where it belongs only if it holds this faultdb.
if not sys.flags.safe_path and Path(sys.path[0], "faultdb").resolve() != Path(__file__).resolve().parent:
    del sys.path[0]
main()
