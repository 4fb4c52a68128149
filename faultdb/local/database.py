"""DATABASE_URL as Django's settings, and what to tell the operator when that database cannot be used."""

import os
import re

import dj_database_url

from faultdb.errors import Refusal
from faultdb.local.home import Home
from faultdb.local.working_folder import as_typed

TIMEOUT_SECONDS = 5
FORM = "postgres://USER:PASSWORD@HOST:PORT/NAME, with any password percent-encoded"
# A host that vanishes is noticed within half a minute, even in the middle of a statement.
KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
FILES = ("passfile", "sslcert", "sslcrl", "sslkey", "sslrootcert")
MAX_NAME_LENGTH = 63

INSTALL_POSTGIS = "Install postgresql-postgis on its machine."
CREATE_POSTGIS = "Have its administrator run: CREATE EXTENSION postgis"
CHECK_URL = "Check DATABASE_URL, and that its server is up."
# By what the client's or the server's account says. The first that matches is given.
REMEDIES = {
    'extension "postgis" is not available|postgis.control': INSTALL_POSTGIS,
    "to create extension": CREATE_POSTGIS,
    "permission denied|no schema has been selected|must be owner": "`faultdb doctor` names what to grant.",
    "read-only transaction": "Name a database in DATABASE_URL that takes writes.",
    "has no equivalent in encoding": "Name a database in DATABASE_URL whose encoding is UTF8.",
    "or later is required": "Name a later one in DATABASE_URL.",
    "connection (failed|is bad|timeout)|connection option|connect_timeout|resolve host": CHECK_URL,
}


def database_settings(url: str, home: Home) -> dict[str, object]:
    private = {"NAME": "faultdb", "USER": "faultdb", "HOST": str(home.sockets / "postgres"), "PORT": 5432}
    database = _parse(url) if url else dj_database_url.DBConfig(**private)  # type: ignore[typeddict-item]
    options: dict[str, object] = {**KEEPALIVES, "tcp_user_timeout": 30_000}
    if not os.environ.get("PGCONNECT_TIMEOUT"):
        options["connect_timeout"] = 2 * TIMEOUT_SECONDS
    for name, value in database.get("OPTIONS", {}).items():
        options[name] = str(as_typed(str(value))) if name in FILES and value != "system" else value
    kept_open = {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    return {**database, **kept_open, "ENGINE": "faultdb.local.backend", "OPTIONS": options}


def _parse(url: str) -> dj_database_url.DBConfig:
    """No message quotes the address, since it may hold a password."""
    if url.partition("://")[0] not in {"postgres", "postgresql", "postgis"}:
        raise Refusal(f"DATABASE_URL must name a PostgreSQL database: {FORM}.")
    try:
        url.encode()
        database = dj_database_url.parse(url)
    except ValueError:
        raise Refusal(f"DATABASE_URL cannot be read. It must be like {FORM}.") from None
    name, options = database.get("NAME", ""), database.get("OPTIONS", {})
    if not (name or "service" in options) or len(name) > MAX_NAME_LENGTH:
        raise Refusal(f"DATABASE_URL must end in a database's name, of {MAX_NAME_LENGTH} characters at most.")
    if of_django := {"pool", "isolation_level"} & set(options):
        raise Refusal(
            f"DATABASE_URL has the option {of_django.pop()}, which faultdb cannot use. Take it out."
        )
    return database


def failure(error: Exception) -> str:
    """One line, with the cause and the remedy; nothing if it is not the operator's to mend."""
    cause = " ".join(re.sub(r"\nLINE .*\n *\^", "", str(error)).split()).rstrip(". ")
    remedies = (remedy for words, remedy in REMEDIES.items() if re.search(words, cause))
    remedy = next(remedies, "") if os.environ.get("DATABASE_URL") or "postgis" in cause else ""
    return remedy and f"{cause}. {remedy}"
