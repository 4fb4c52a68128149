from django.apps import AppConfig


class FaultsConfig(AppConfig):
    name = "faultdb.faults"
    verbose_name = "Fault models"
