"""The web server's settings: `gunicorn --config=python:faultdb.gunicorn faultdb.wsgi`."""

import gc
from importlib import import_module

gc.disable()  # imports make many objects and no garbage
import_module("faultdb.wsgi")  # gunicorn would load the worker class first, which needs Django set up
_processes = import_module("faultdb.serving.processes")
gc.freeze()
gc.enable()

preload_app = True
workers = _processes.WEB_PROCESSES + len(_processes.COMPUTING)
worker_class = "faultdb.serving.processes.Process"
threads = 192  # they only wait, for a client or for a turn in a lane; each starts when it is first needed
when_ready = _processes.listen_for_computations
pre_fork = _processes.give_a_place
