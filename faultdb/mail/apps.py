from django.apps import AppConfig

from faultdb.faults.signals import review_step_taken


class MailConfig(AppConfig):
    name = "faultdb.mail"

    def ready(self) -> None:
        from faultdb.mail.review import tell_of_step

        review_step_taken.connect(tell_of_step)
