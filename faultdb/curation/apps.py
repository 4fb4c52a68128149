from django.apps import AppConfig
from django.contrib.admin import apps


class CurationConfig(AppConfig):
    name = "faultdb.curation"


class CurationSiteConfig(apps.AdminConfig):
    default = False
    default_site = "faultdb.curation.site.CurationSite"
