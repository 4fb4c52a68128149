"""Asking the operator's DOI resolver what a DOI names. With no resolver set, nothing is ever fetched."""

import time
from contextlib import suppress
from http.client import HTTPException, HTTPMessage
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.conf import settings

from faultdb.domain.records import ReferenceRecord
from faultdb.errors import Refusal
from faultdb.formats.bibtex import normalise_doi
from faultdb.formats.csl import read_csl

MAX_SECONDS = 10.0
MAX_MB = 2  # a record may list all that the paper cites
HEADERS = {"Accept": "application/vnd.citationstyles.csl+json", "User-Agent": "faultdb"}


class _Redirects(HTTPRedirectHandler):
    """doi.org sends a request on to the DOI's agency, or else to any address that a publisher registered."""

    max_redirections = 5

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request | None:
        fp.close()  # or its body would be read, however long
        target = urlsplit(newurl)
        if target.scheme != "https" and target[:2] != urlsplit(settings.FAULTDB_DOI_RESOLVER)[:2]:
            raise Refusal("The DOI resolver pointed to another site without HTTPS, which is not followed.")
        return super().redirect_request(req, fp, code, msg, headers, newurl)


def _download(doi: str) -> bytes:
    deadline, data = time.monotonic() + MAX_SECONDS, b""
    request = Request(f"{settings.FAULTDB_DOI_RESOLVER}/{quote(doi)}", headers=HEADERS)
    try:
        with build_opener(_Redirects).open(request, timeout=MAX_SECONDS) as response:
            while time.monotonic() < deadline:
                if not (block := response.read1(1 << 16)):
                    return data
                if len(data := data + block) > MAX_MB << 20:
                    raise Refusal(f"The DOI resolver's answer for {doi} is larger than {MAX_MB} MB.")
    except HTTPError as error:
        error.close()
        if error.code == 404:
            raise Refusal(f"The DOI resolver does not know {doi}.") from None
        raise Refusal(f"The DOI resolver gave no details of {doi} (status {error.code}).") from None
    except (OSError, HTTPException, ValueError):
        if time.monotonic() < deadline:
            raise Refusal("The DOI resolver cannot be reached. Try again, or type the details in.") from None
    raise _too_slow()


def _too_slow() -> Refusal:
    return Refusal(f"The DOI resolver did not answer within {MAX_SECONDS:g} seconds.")


def look_up(text: str) -> ReferenceRecord:
    """The publication that a DOI, or a link to one, names. Nothing is stored."""
    if not settings.FAULTDB_DOI_RESOLVER:
        raise Refusal("Looking up DOIs is turned off. The operator turns it on with FAULTDB_DOI_RESOLVER.")
    if not (doi := normalise_doi(text)):
        raise Refusal(f"'{text}' is not a DOI, which looks like 10.1785/0120050211.")
    answers: SimpleQueue[bytes | Refusal] = SimpleQueue()

    def ask() -> None:
        try:
            answers.put(_download(doi))
        except Refusal as refusal:
            answers.put(refusal)

    # A socket's timeout bounds each read, and neither their sum nor finding the host.
    Thread(target=ask, daemon=True).start()
    answer: bytes | Refusal = _too_slow()
    with suppress(Empty):
        answer = answers.get(timeout=MAX_SECONDS)
    if isinstance(answer, Refusal):
        raise answer
    return read_csl(answer, doi)
