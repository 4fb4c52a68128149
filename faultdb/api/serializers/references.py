from rest_framework.serializers import CharField, IntegerField, Serializer

from faultdb.api.fields import StringListField
from faultdb.domain.records import Document
from faultdb.faults.models import Reference
from faultdb.faults.selectors.documents import reference_document


class ReferenceSerializer(Serializer):
    key = CharField()
    label = CharField()
    authors = CharField(help_text="As in BibTeX.")
    year = IntegerField(allow_null=True)
    title = CharField()
    published_in = CharField()
    doi = CharField(allow_null=True)

    def to_representation(self, reference: Reference) -> Document:
        return reference_document(reference)


class CitationSerializer(ReferenceSerializer):
    fields = StringListField(help_text="What it supports; empty for the whole.")
    note = CharField()
