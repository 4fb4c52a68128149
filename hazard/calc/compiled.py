"""How the kernels are compiled by numba, which keeps them on disk for later processes."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Array = np.ndarray
Index = int | np.integer  # an unsigned index spares numba the test for counting from the end

FAST = {"contract", "nsz", "arcp", "nnan"}
# numba notices only a change to a kernel's own file, but kernels take code and constants from all of these.
SOURCES = "calc/*.py", "geo/*.py", "elementwise.py", "gmm/nga.py", "sources/solution.py"
_files = sorted(path for pattern in SOURCES for path in Path(__file__).parents[1].glob(pattern))
VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in _files)).hexdigest()[:8]


class _Cache(FunctionCache):
    def load_overload(self, sig: object, target_context: Any) -> Any:
        """numba would first import all that it can compile, and scipy with it, in every command."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def compiler(*, cache: bool = True, **options: object) -> Callable[[Callable[..., object]], Any]:
    chosen: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def compile_when_called(function: Callable[..., object]) -> Any:
        function.__qualname__ += f"_{VERSION}"  # numba names its cache files by this
        compiled = numba.njit(**chosen)(function)
        if cache and compiled is not function:  # as it is where NUMBA_DISABLE_JIT is set
            compiled._cache = _Cache(function)
        return compiled

    return compile_when_called


kernel = compiler()
fast_kernel = compiler(fastmath=FAST)
# One that makes no array need not count references to those that it is given, which takes atomic writes.
inner_kernel = compiler(fastmath=FAST, _nrt=False)
# One that only other kernels call needs no wrapper for Python, which takes as long to compile as it does.
part = compiler(fastmath=FAST, _nrt=False, no_cpython_wrapper=True, cache=False)
inline = numba.njit(inline="always")
