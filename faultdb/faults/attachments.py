"""The files of study sites: stored once by hash, and given back only as downloads."""

import hashlib
import re
import unicodedata

from django.core.files import File
from django.http import HttpResponse

from faultdb.domain.records import AttachmentRecord, StudySiteRecord
from faultdb.errors import Refusal, Unknown
from faultdb.faults.downloads import attachment
from faultdb.faults.models import Attachment

MAX_ATTACHMENT_BYTES = 25 << 20
MAX_ATTACHMENTS = 20  # of one site
MAX_NAME_LENGTH = 100


def safe_name(given: str) -> str:
    """Without folders, control characters or anything else that a header or a shell gives a meaning."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = re.sub(r"[^\w .,+-]", "_", name).strip(" .-")
    return name[-MAX_NAME_LENGTH:].lstrip(" .-") or "attachment"  # the end, which holds the extension


def store_attachment(file: File) -> AttachmentRecord:
    name = safe_name(file.name or "")
    # A pipe does not know its size, so the read is bounded too.
    if (
        file.size > MAX_ATTACHMENT_BYTES
        or len(data := file.read(MAX_ATTACHMENT_BYTES + 1)) > MAX_ATTACHMENT_BYTES
    ):
        raise Refusal(f"{name} is larger than {MAX_ATTACHMENT_BYTES >> 20} MB, the most for an attachment.")
    if not data:
        raise Refusal(f"{name} is empty.")
    digest = hashlib.sha256(data).hexdigest()
    if not Attachment.objects.filter(digest=digest).exists():
        Attachment.objects.create(digest=digest, data=data)
    return AttachmentRecord(name, digest, len(data))


def download_attachment(site: StudySiteRecord, name: str) -> HttpResponse:
    """Whatever the file holds, a browser saves it, and would run none of it if it were made to show it."""
    file = next((file for file in site.attachments if file.name == name), None)
    if file is None:
        raise Unknown(f"{site.name} has no attachment '{name}'.")
    data = bytes(Attachment.objects.get(digest=file.sha256).data)
    response = attachment(file.name, data, "application/octet-stream")
    response["X-Content-Type-Options"] = "nosniff"
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response
