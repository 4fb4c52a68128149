"""How the kernels are compiled by numba, which keeps them on disk for later processes."""

import numba
import numpy as np

Array = np.ndarray
Index = int | np.uintp  # an unsigned index spares numba the test for counting from the end

kernel = numba.njit(cache=True, nogil=True, error_model="numpy")
fast_kernel = numba.njit(
    cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp", "nnan"}
)
inline = numba.njit(inline="always")
