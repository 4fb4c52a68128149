"""Django and Celery settings. docs/operating.md lists the environment variables."""

import os
import re
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from csp.constants import NONE, SELF, UNSAFE_INLINE

from faultdb.errors import Refusal
from faultdb.local import broker
from faultdb.local.database import database_settings
from faultdb.local.home import Home
from faultdb.mail.server import mail_settings


def _whole_number(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (re.fullmatch("[0-9]{1,20}", text) and 0 < int(text) <= 500_000):
        raise Refusal(f"{name} is '{text}'; it must be a whole number from 1 to 500000.")
    return int(text)


def _switch(name: str, default: str = "0") -> bool:
    if (text := os.environ.get(name) or default) not in ("0", "1"):
        raise Refusal(f"{name} is '{text}'; it must be 1 for on, or 0 for off.")
    return text == "1"


def _address(name: str, text: str, example: str) -> SplitResult:
    try:
        parts = urlsplit(text)
        if parts.port != 0 and text.isprintable():
            return parts
    except ValueError:
        pass
    raise Refusal(f"{name} is {text!r}; it must be like {example}")


FAULTDB_HOME = Home.from_environment()
FAULTDB_PUBLIC_URL = os.environ.get("FAULTDB_PUBLIC_URL", "").rstrip("/")
FAULTDB_BACKGROUND_WORK = _switch("FAULTDB_BACKGROUND_WORK", "1")
FAULTDB_COMPUTATIONS_PER_MINUTE = _whole_number("FAULTDB_COMPUTATIONS_PER_MINUTE", 240)
FAULTDB_FORBID_SELF_REVIEW = _switch("FAULTDB_FORBID_SELF_REVIEW")
FAULTDB_KEEP_DAYS = _whole_number("FAULTDB_KEEP_DAYS", 90)
FAULTDB_MAX_REQUEST_BYTES = 256 << 20
FAULTDB_TILE_URL = os.environ.get("FAULTDB_TILE_URL", "")
FAULTDB_TILE_ATTRIBUTION = os.environ.get("FAULTDB_TILE_ATTRIBUTION", "")
FAULTDB_DOI_RESOLVER = os.environ.get("FAULTDB_DOI_RESOLVER", "").rstrip("/")
if FAULTDB_DOI_RESOLVER and not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", FAULTDB_DOI_RESOLVER):
    raise Refusal(f"FAULTDB_DOI_RESOLVER is '{FAULTDB_DOI_RESOLVER}'; it must be like https://doi.org")

SECRET_KEY = os.environ.get("FAULTDB_SECRET_KEY") or FAULTDB_HOME.secret_key()
DEBUG = os.environ.get("FAULTDB_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2000

if FAULTDB_PUBLIC_URL:  # served to others, through a proxy that ends TLS
    _public = _address("FAULTDB_PUBLIC_URL", FAULTDB_PUBLIC_URL, "https://faults.example.org")
    if _public.scheme != "https" or not _public.hostname or _public.path:
        raise Refusal(
            f"FAULTDB_PUBLIC_URL is '{FAULTDB_PUBLIC_URL}'; it must be like https://faults.example.org"
        )
    DEBUG = False
    ALLOWED_HOSTS += [_public.hostname]
    CSRF_TRUSTED_ORIGINS = [FAULTDB_PUBLIC_URL]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^health$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

_tiles = _address("FAULTDB_TILE_URL", FAULTDB_TILE_URL, "https://tiles.example.org/{z}/{x}/{y}.png")
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [
            SELF,
            "data:",
            "blob:",
            *([f"{_tiles.scheme}://{_tiles.netloc}".replace("{s}", "*")] if _tiles.netloc else []),
        ],
        "style-src": [SELF, UNSAFE_INLINE],  # Leaflet and plotly style their elements inline
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

INSTALLED_APPS = [
    "faultdb.commands",
    "faultdb.web",
    "faultdb.api",
    "faultdb.curation",
    "faultdb.checks",
    "faultdb.mail",
    "faultdb.runs",
    "faultdb.products",
    "faultdb.published",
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
    "drf_spectacular_sidecar",
    "leaflet",
    "pgtrigger",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "faultdb.api.cors.public_reading",
    "faultdb.middleware.bounded_requests",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "faultdb.middleware.private_drafts",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "faultdb.resubmission.SubmitOnce",
]
ROOT_URLCONF = "faultdb.urls"
WSGI_APPLICATION = "faultdb.wsgi.application"
_package = Path(__file__).resolve().parent
# A wheel has the templates inside the package, and a checkout has them beside it.
_templates = _package / "templates" if (_package / "templates").is_dir() else _package.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_templates],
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

DATABASES = {"default": database_settings(os.environ.get("DATABASE_URL", ""), FAULTDB_HOME)}
# It warns that an old GDAL may follow a spatial reference to a file. GeoDjango is only ever given EPSG:4326.
SILENCED_SYSTEM_CHECKS = ["gis.W001"]
SILENCED_SYSTEM_CHECKS += ["models.W045"]  # SQL constraints are the database's to check, not full_clean's
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

FAULTDB_PRIVATE_DATABASE = not os.environ.get("DATABASE_URL")
FAULTDB_PRIVATE_BROKER = not os.environ.get("CELERY_BROKER_URL")
FAULTDB_SUPERVISED = bool(os.environ.get("FAULTDB_SUPERVISED"))  # `serve` and `worker` tell their children

_private_broker = f"redis+socket://{FAULTDB_HOME.sockets}/redis.sock"
CELERY_BROKER_URL, CELERY_BROKER_USE_SSL = broker.read_url(
    os.environ.get("CELERY_BROKER_URL") or _private_broker
)
CELERY_BROKER_READ_URL = CELERY_BROKER_WRITE_URL = CELERY_BROKER_URL  # or Celery would read the variable
CELERY_ACCEPT_CONTENT = ["json"]
CELERY_TASK_IGNORE_RESULT = True  # the database holds a job's state
# Together these keep a busy worker from holding messages that an idle one could take.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False  # a second delivery finds the tile locked
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_DB_REUSE_MAX = 1000
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A worker takes from its queues in this order; runs/dispatch.py says what goes in each.
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_QUEUES = {
    name: {"exchange": name, "routing_key": name} for name in ("quick", "short", "bulk", "background")
}
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "queue_order_strategy": "priority",
    "socket_connect_timeout": broker.TIMEOUT_SECONDS,
    "socket_timeout": broker.TIMEOUT_SECONDS,
    "socket_keepalive": True,
    # An acknowledgement that fails while Redis restarts would keep its prefetch slot for ever, and a worker
    # with none left never reconnects. The sweep, not the visibility timeout, brings back a lost task.
    "ack_emulation": False,
}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "faultdb.runs.tasks.sweep", "schedule": 5.0, "options": {"expires": 60}},
    "prune": {"task": "faultdb.runs.tasks.prune", "schedule": 3600.0, "options": {"expires": 3600}},
}

FAULTDB_EMAIL = mail_settings(
    os.environ.get("FAULTDB_EMAIL_URL", ""), os.environ.get("FAULTDB_EMAIL_FROM", "")
)
globals().update(FAULTDB_EMAIL)
EMAIL_TIMEOUT = 10
# What links in e-mail start with. `serve` tells its children of the loopback port that it has.
FAULTDB_ADDRESS = FAULTDB_PUBLIC_URL or os.environ.get("FAULTDB_SERVED_AT", "http://127.0.0.1:8000")
if FAULTDB_EMAIL:
    CELERY_BEAT_SCHEDULE["mail"] = CELERY_BEAT_SCHEDULE["sweep"] | {"task": "faultdb.mail.tasks.sweep"}

PASSWORD_RESET_TIMEOUT = 2 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "admin:login"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["faultdb.api.access.TokenAuthentication"],
    "DEFAULT_PARSER_CLASSES": ["faultdb.api.content.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["faultdb.api.content.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "faultdb.api.content.IgnoreAcceptHeader",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "faultdb.api.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "faultdb.api.exceptions.exception_handler",
    "URL_FORMAT_OVERRIDE": None,  # or links would repeat `?format=`, which most routes refuse
}
SPECTACULAR_SETTINGS = {"POSTPROCESSING_HOOKS": [], "COMPONENT_SPLIT_PATCH": False}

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
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "faultdb.runs.warming": {"level": "INFO"}},
}
