from django.db import models
from django.utils import timezone


class Letter(models.Model):
    """A message that waits to be sent. It is not history: it is deleted once sent, and is in no backup."""

    recipient = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    written = models.DateTimeField(default=timezone.now)
    due = models.DateTimeField(default=timezone.now, help_text="When it is next tried.")

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"'{self.subject}' to {self.recipient}"
