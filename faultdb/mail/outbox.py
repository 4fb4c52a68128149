"""A write only stores its letters. A worker sends them, so a mail server can neither fail nor stall it."""

import logging
import smtplib
from collections.abc import Iterable
from datetime import timedelta

from django.core import mail
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from faultdb.mail.models import Letter

RETRY_AFTER, GIVE_UP_AFTER = timedelta(minutes=5), timedelta(days=1)
BATCH = 25  # even at the server's timeout for each, a batch ends before its letters are due again

logger = logging.getLogger(__name__)


def post(recipients: Iterable[str], subject: str, body: str) -> None:
    """A letter for each, so that nobody learns another's address."""
    Letter.objects.bulk_create(
        Letter(recipient=recipient, subject=" ".join(subject.split()), body=body)
        for recipient in dict.fromkeys(recipients)
    )


def due() -> QuerySet[Letter]:
    return Letter.objects.filter(due__lte=timezone.now())


@transaction.atomic
def _claim() -> list[Letter]:
    """Putting letters off keeps other workers from them, and is the retry if this one fails or dies."""
    for letter in due().filter(written__lt=timezone.now() - GIVE_UP_AFTER):
        logger.warning("The letter %s could not be sent for a day, and is dropped.", letter)
        letter.delete()
    letters = list(due().select_for_update(skip_locked=True)[:BATCH])
    Letter.objects.filter(pk__in=[letter.pk for letter in letters]).update(due=timezone.now() + RETRY_AFTER)
    return letters


def deliver() -> None:
    if not (letters := _claim()):
        return
    try:
        with mail.get_connection() as server:
            for letter in letters:
                message = mail.EmailMessage(letter.subject, letter.body, to=[letter.recipient])
                message.extra_headers["Auto-Submitted"] = "auto-generated"  # no out-of-office answers
                try:
                    server.send_messages([message])
                except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as error:
                    logger.warning("The letter %s was refused, and will be tried again: %s", letter, error)
                else:
                    letter.delete()
    except OSError as error:  # smtplib's errors are among these
        logger.warning("The mail server cannot be used, and will be tried again: %s", error)
