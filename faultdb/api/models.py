from django.conf import settings
from django.db import models


class Token(models.Model):
    """Lets a program act as its owner. The secret itself is never stored."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What it is for, such as: notebook on my laptop.")
    # A secret holds 256 random bits, so a quick hash is as safe as a slow one.
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)
    last_used = models.DateTimeField(null=True)
    revoked = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
