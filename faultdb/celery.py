"""The Celery application: `celery -A faultdb.celery worker`."""

import logging
import os

from celery import Celery
from celery.signals import beat_init, celeryd_init

from faultdb.local.servers import ensure_servers

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "faultdb.settings")

app = Celery("faultdb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

# Runs and results are logged as they finish; a single task is worth a line only when it fails.
for _logger in ("celery.app.trace", "celery.worker.strategy"):
    logging.getLogger(_logger).addFilter(lambda record: record.levelno > logging.INFO)


@celeryd_init.connect
@beat_init.connect
def _start_private_servers(**_: object) -> None:
    ensure_servers()
