"""CELERY_BROKER_URL as Celery's settings, and what to tell the operator when that Redis cannot be used.

No message quotes the address, since it may hold a password.
"""

import re
import ssl
from urllib.parse import parse_qsl, urlencode, urlsplit

from faultdb.errors import Refusal
from faultdb.local.working_folder import as_typed

TIMEOUT_SECONDS = 2
FORM = (
    "CELERY_BROKER_URL must be like redis://:PASSWORD@HOST:PORT/0, or rediss:// for TLS, "
    "with any password percent-encoded."
)
FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
TEXTS = ("ssl_ca_data", "ssl_ciphers", "ssl_password")
CHOICES: dict[str, dict[str, object]] = {
    "ssl_cert_reqs": {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE},
    "ssl_check_hostname": {"true": True, "false": False},
    "ssl_min_version": {"1.2": ssl.TLSVersion.TLSv1_2, "1.3": ssl.TLSVersion.TLSv1_3},
}
# By what the client's or the server's account says. The first that matches is given.
REMEDIES = {
    "(Hostname|IP address) mismatch": "Its certificate is for another name. Use that name in "
    "CELERY_BROKER_URL, or add ssl_check_hostname=false; ssl_cert_reqs=none accepts any certificate.",
    "CERTIFICATE_VERIFY_FAILED": "Its certificate was refused. Name its authority with ssl_ca_certs=FILE in "
    "CELERY_BROKER_URL; ssl_cert_reqs=none accepts any certificate.",
    "CERTIFICATE_REQUIRED|UNKNOWN_CA|HANDSHAKE_FAILURE|BAD_CERTIFICATE": "It wants a client certificate that "
    "it trusts. Name one with ssl_certfile=FILE and ssl_keyfile=FILE in CELERY_BROKER_URL.",
    # With TLS 1.3, the reason for refusing a client may be lost as the connection closes.
    "EOF occurred|reset by peer|Broken pipe|closed by server": "A port with TLS needs rediss:// in "
    "CELERY_BROKER_URL, and may want a client certificate: ssl_certfile=FILE and ssl_keyfile=FILE.",
    "(?i)password|authenticat|NOPERM": "Check the user and the password in CELERY_BROKER_URL.",
    "DB index": "Check the number at the end of CELERY_BROKER_URL.",
    "Timeout|temporarily unavailable": "Restart Redis if it hangs, or check CELERY_BROKER_URL.",
}


def read_url(url: str) -> tuple[str, dict[str, object]]:
    """The address without its options for TLS, and those options with their defaults; none without TLS.

    kombu verifies nothing unless it is told to, and one option left in the address would displace all these.
    """
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query, keep_blank_values=True))
    kept = {"virtual_host": options.pop("virtual_host")} if "virtual_host" in options else {}
    if not _is_redis(address) or not kept.get("virtual_host", "0").isdecimal():
        raise Refusal(FORM)
    tls = _tls(options) if options or address.startswith("rediss:") else {}
    if tls and address.startswith("redis+socket:"):
        raise Refusal("CELERY_BROKER_URL names a socket, which has no TLS. Take its ssl_ options out.")
    return address + (f"?{urlencode(kept)}" if kept else ""), tls


def _is_redis(address: str) -> bool:
    try:
        parts = urlsplit(address)
        if parts.port == 0 or re.search(r"[;#\s]", address) or not address.isprintable():
            return False
        (parts.hostname or "").encode("idna")
    except ValueError:
        return False
    if address.startswith("redis+socket://"):
        return bool(parts.path.strip("/"))
    return address.startswith(("redis://", "rediss://")) and bool(re.fullmatch(r"/?[0-9]{0,9}", parts.path))


def _tls(options: dict[str, str]) -> dict[str, object]:
    tls: dict[str, object] = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    for name, text in options.items():
        if name in CHOICES:
            if (choice := text.lower().removeprefix("cert_")) not in CHOICES[name]:
                raise Refusal(f"In CELERY_BROKER_URL, {name} must be {' or '.join(CHOICES[name])}.")
            tls[name] = CHOICES[name][choice]
        elif name in (*FILES, *TEXTS):
            tls[name] = str(as_typed(text)) if name in FILES else text
        else:
            known = ", ".join(sorted([*CHOICES, *FILES, *TEXTS]))
            raise Refusal(f"CELERY_BROKER_URL may have only these options after its '?': {known}.")
    if tls["ssl_cert_reqs"] == ssl.CERT_NONE:
        tls["ssl_check_hostname"] = False  # older clients fail on the two together
    _check_files({name: str(value) for name, value in tls.items()})
    return tls


def _check_files(tls: dict[str, str]) -> None:
    """The client's own account of a wrong file names neither the file nor the option."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if path := tls.get("ssl_ca_certs"):
            remedy = f"ssl_ca_certs must name a readable PEM file of certificates, which {path} is not"
            context.load_verify_locations(path)
        if "ssl_certfile" in tls or "ssl_keyfile" in tls:
            remedy = "ssl_certfile and ssl_keyfile must name a PEM certificate and its key, with ssl_password"
            remedy += " if that is locked"
            key, password = tls.get("ssl_keyfile"), tls.get("ssl_password", "")
            context.load_cert_chain(tls.get("ssl_certfile", ""), key, password)
    except (OSError, ValueError):
        raise Refusal(f"In CELERY_BROKER_URL, {remedy}.") from None


def failure(error: Exception) -> str:
    """One line, with the cause and the remedy."""
    cause = " ".join(re.sub(r"\(_ssl\.c:\d+\)", "", str(error)).split()).rstrip(". ")
    remedies = (remedy for words, remedy in REMEDIES.items() if re.search(words, cause))
    remedy = next(remedies, "Start Redis, or check CELERY_BROKER_URL.")
    return f"The broker cannot be reached ({cause}). {remedy}"
