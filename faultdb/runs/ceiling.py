"""Holding a web or worker process under 1 GB: its caches give way to whatever else it has to do."""

import threading
import time

from hazard import memory

# The rest of the gigabyte is for what two computations can take between one look and the next.
CEILING_BYTES = 880_000_000
SECONDS_BETWEEN_LOOKS = 0.05


def hold() -> None:
    """A thread keeps watch, since an export, an import or a report takes memory and asks no cache for it."""

    def watch() -> None:
        while True:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            if memory.resident_bytes() > CEILING_BYTES:
                memory.store.settle()

    memory.store.ceiling = CEILING_BYTES
    threading.Thread(target=watch, name="ceiling", daemon=True).start()
