from rest_framework.serializers import CharField, ChoiceField, DictField, FloatField, Serializer

from faultdb.api.fields import StringListField
from faultdb.api.serializers.references import CitationSerializer
from faultdb.domain.records import Document
from faultdb.faults.models import SourceRevision
from faultdb.faults.selectors.documents import source_document
from hazard.records import SOURCE_KINDS


class SourceSerializer(Serializer):
    slug = CharField()
    name = CharField()
    kind = ChoiceField(SOURCE_KINDS)
    form = CharField()
    weight = FloatField()
    sections = StringListField()
    parameters = DictField(help_text="They depend on the form.")
    notes = CharField()
    extra = DictField()
    references = CitationSerializer(many=True)

    def to_representation(self, source: SourceRevision) -> Document:
        return source_document(source)
