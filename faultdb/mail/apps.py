from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.conf import settings

from faultdb.faults.signals import review_step_taken

if TYPE_CHECKING:
    from faultdb.faults.models import Version


def _tell(version: "Version", author: str, action: str, text: str, **_: object) -> None:
    from faultdb.mail.review import tell_of_step

    if settings.FAULTDB_EMAIL:
        tell_of_step(version, author, action, text)


class MailConfig(AppConfig):
    name = "faultdb.mail"

    def ready(self) -> None:
        review_step_taken.connect(_tell)
