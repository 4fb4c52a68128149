from argparse import ArgumentParser

from faultdb.commands.base import Options, VersionCommand
from faultdb.faults.selectors.citations import CitationReader
from faultdb.faults.selectors.documents import reference_document, section_document
from faultdb.faults.selectors.errata import missing_errata
from faultdb.faults.selectors.provenance import provenance
from faultdb.faults.selectors.sections import find_revision


class Command(VersionCommand):
    help = "Show a section's values, what each rests on, and the sources that rupture it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("section", metavar="SECTION", help="its slug or any of its names")

    def run(self, options: Options) -> None:
        revision = find_revision(self.state, options["section"])
        document = section_document(self.state, revision)
        self.warn(missing_errata(self.state))
        if self.format != "table":
            self.emit([document], document=document)
            return
        self.stdout.write(f"{revision.name} ({document['slug']}) in {self.state}, revision {revision.pk}\n\n")
        values = provenance(revision, self.state.version)
        rows = [
            {
                "field": value.field,
                "value": value.text,
                "references": ", ".join(cited.work.key for cited in value.references),
                "origin": value.origin_text,
            }
            for value in values
        ]
        self.table(rows, list(rows[0]))
        if revision.notes:
            self.stdout.write(f"\n{revision.notes}")
        if works := CitationReader().works(revision.citations.all(), self.state.version):
            self.stdout.write("\nReferences")
            listed = [reference_document(c.work) | {"title": c.marked(c.work.title)} for c in works]
            self.table(listed, ["key", "label", "title"])
        if document["sources"]:
            self.stdout.write("\nSources")
            self.table(document["sources"], ["slug", "name", "weight"])
