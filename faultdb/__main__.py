import sys
from pathlib import Path

from faultdb.cli import main

# `python -m` puts the working folder first on the path, where it belongs only if it holds this faultdb.
if not sys.flags.safe_path and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]:
    del sys.path[0]
main()
