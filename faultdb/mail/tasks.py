"""Celery's entry points for the outbox."""

from django.conf import settings

from faultdb.celery import app
from faultdb.mail import outbox
from faultdb.runs.dispatch import SHORT


@app.task
def sweep() -> None:
    """The sending goes to another queue, so that a slow server never holds up the map of an edit."""
    if outbox.due().exists():
        deliver.apply_async(queue=SHORT, expires=600)


@app.task
def deliver() -> None:
    if settings.FAULTDB_EMAIL:  # a worker that was not told of the server leaves the letters to one that was
        outbox.deliver()
