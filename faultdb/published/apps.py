from django.apps import AppConfig


class PublishedConfig(AppConfig):
    name = "faultdb.published"

    def ready(self) -> None:
        from faultdb.faults.services.drafts import RESERVED_SLUGS
        from faultdb.published.catalog import mixes

        RESERVED_SLUGS.update(mixes())
