"""Django and Celery settings. docs/operating.md lists the environment variables."""

import os
from importlib.metadata import distribution
from typing import Any

import dj_database_url

from faultdb.errors import Refusal
from faultdb.local.home import Home

FAULTDB_HOME = Home.from_environment()
FAULTDB_TILE_URL = os.environ.get("FAULTDB_TILE_URL", "")
FAULTDB_TILE_ATTRIBUTION = os.environ.get("FAULTDB_TILE_ATTRIBUTION", "")

SECRET_KEY = os.environ.get("FAULTDB_SECRET_KEY") or FAULTDB_HOME.secret_key()
DEBUG = os.environ.get("FAULTDB_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]

INSTALLED_APPS = [
    "faultdb.commands",
    "faultdb.web",
    "faultdb.curation",
    "faultdb.runs",
    "faultdb.faults",
    "faultdb.curation.apps.CurationSiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.gis",
    "django.contrib.postgres",
    "django_htmx",
    "leaflet",
    "pgtrigger",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "faultdb.urls"
WSGI_APPLICATION = "faultdb.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]


def _database() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if not url:
        socket_folder = str(FAULTDB_HOME.sockets / "postgres")
        return {
            "ENGINE": "faultdb.local.backend",
            "NAME": "faultdb",
            "USER": "faultdb",
            "HOST": socket_folder,
        }
    if url.partition("://")[0] not in {"postgres", "postgresql", "postgis"}:
        raise Refusal("DATABASE_URL must name a PostgreSQL database: postgres://USER:PASSWORD@HOST:PORT/NAME")
    try:
        return dict(dj_database_url.parse(url, engine="django.contrib.gis.db.backends.postgis"))
    except ValueError as error:
        raise Refusal(f"DATABASE_URL cannot be read: {error}") from None


DATABASES = {"default": _database() | {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}
# It warns that an old GDAL may follow a spatial reference to a file. GeoDjango is only ever given EPSG:4326.
SILENCED_SYSTEM_CHECKS = ["gis.W001"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

FAULTDB_PRIVATE_DATABASE = not os.environ.get("DATABASE_URL")
FAULTDB_PRIVATE_BROKER = not os.environ.get("CELERY_BROKER_URL")

CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or f"redis+socket://{FAULTDB_HOME.sockets}/redis.sock"
CELERY_ACCEPT_CONTENT = ["json"]
CELERY_TASK_IGNORE_RESULT = True  # the database holds a job's state
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A worker empties `quick` (plans and differences) before it takes from `bulk` (full maps).
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_QUEUES: dict[str, Any] = {"quick": {}, "bulk": {"exchange": "bulk", "routing_key": "bulk"}}
CELERY_BROKER_TRANSPORT_OPTIONS = {"queue_order_strategy": "priority", "socket_connect_timeout": 2}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "faultdb.runs.tasks.sweep", "schedule": 10.0, "options": {"expires": 10}},
}

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "admin:login"

TIME_ZONE = "UTC"
USE_I18N = False
DATETIME_FORMAT = "Y-m-d H:i"

STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(distribution("plotly").locate_file("plotly/package_data")))]
WHITENOISE_USE_FINDERS = True  # no collectstatic step, so the package folder may be read-only

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
