"""An export as the answer to a request, for the pages, the admin and the API alike."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from faultdb.faults.selectors.exports import Export


def download(made: Export) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=made.name)
    return HttpResponse(made.data, made.content_type, headers={"Content-Disposition": disposition})
