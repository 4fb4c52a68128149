from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "faultdb.api"
    verbose_name = "API"
