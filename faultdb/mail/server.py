"""The operator's mail server, as Django's settings. It is read before Django is set up."""

from email.utils import parseaddr
from urllib.parse import unquote, urlsplit

from faultdb.errors import Refusal

PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def mail_settings(url: str, sender: str) -> dict[str, object]:
    if not url:
        return {}
    try:
        server = urlsplit(url)
        port = server.port or PORTS[server.scheme]
        is_valid = server.scheme in PORTS and server.hostname and not (server.path.strip("/") or server.query)
    except (KeyError, ValueError):
        is_valid = False
    if not is_valid:  # the message leaves the address out, since it may hold a password
        raise Refusal(
            "FAULTDB_EMAIL_URL must be like smtp+tls://USER:PASSWORD@HOST:PORT, "
            "and start with smtp://, smtp+tls:// or smtps://."
        )
    if not (sender.isprintable() and all(parseaddr(sender)[1].partition("@"))):
        raise Refusal(
            "With FAULTDB_EMAIL_URL, set FAULTDB_EMAIL_FROM to an address like faultdb@example.org."
        )
    return {
        "EMAIL_HOST": server.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(server.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(server.password or ""),
        "EMAIL_USE_TLS": server.scheme == "smtp+tls",
        "EMAIL_USE_SSL": server.scheme == "smtps",
        "DEFAULT_FROM_EMAIL": sender,
    }
