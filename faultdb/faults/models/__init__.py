from faultdb.faults.models.boundaries import Boundary
from faultdb.faults.models.draft_events import DraftEvent
from faultdb.faults.models.evidence import Deformation, Region, StudySite
from faultdb.faults.models.imports import ColumnMapping, ImportedFile
from faultdb.faults.models.ledger import LedgerEntry
from faultdb.faults.models.publications import LineChoice, Publication
from faultdb.faults.models.references import Citation, Reference, ReferenceRevision, Work
from faultdb.faults.models.remarks import Acknowledgement, Comment
from faultdb.faults.models.sections import Lineage, Revision, Section, SectionEntry
from faultdb.faults.models.sources import Array, SourceEntry, SourceRevision
from faultdb.faults.models.study_sites import Attachment, StudySiteEntry
from faultdb.faults.models.versions import Changeset, ReviewEvent, Seal, Version

__all__ = [
    "Acknowledgement",
    "Array",
    "Attachment",
    "Boundary",
    "Changeset",
    "Citation",
    "ColumnMapping",
    "Comment",
    "Deformation",
    "DraftEvent",
    "ImportedFile",
    "LedgerEntry",
    "LineChoice",
    "Lineage",
    "Publication",
    "Reference",
    "ReferenceRevision",
    "Region",
    "ReviewEvent",
    "Revision",
    "Seal",
    "Section",
    "SectionEntry",
    "SourceEntry",
    "SourceRevision",
    "StudySite",
    "StudySiteEntry",
    "Version",
    "Work",
]
