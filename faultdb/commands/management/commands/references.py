from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand, read_file
from faultdb.errors import Refusal
from faultdb.faults.selectors.citations import CitedWork, as_bibtex, cited_by, correction_notes
from faultdb.faults.selectors.documents import cited_document, reference_document
from faultdb.faults.selectors.references import bibliography
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.references import add_references
from faultdb.formats.bibtex import read_bibtex
from faultdb.formats.output import check_destination, replacing


class Command(StoreCommand):
    help = "Search the bibliography, write it as BibTeX, or add to it from BibTeX."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("words", metavar="WORD", nargs="*", help="of a key, author, title, year or DOI")
        parser.add_argument("--cited-by", metavar="VERSION", help="only what it cites, as it cites them")
        files = parser.add_mutually_exclusive_group()
        files.add_argument("--add", type=Path, metavar="FILE.bib", help="add the entries that are new")
        files.add_argument("--out", type=Path, metavar="FILE.bib", help="write the matching entries")

    def run(self, options: Options) -> None:
        if path := options["add"]:
            if options["cited_by"]:
                raise Refusal("--add adds to the whole bibliography, so it takes no --cited-by.")
            records = read_bibtex(read_file(path), str(path))
            filed = add_references(records, author=self.author, origin=path.name)
            rows = [{"in_file": f.given_key, "key": f.reference.key, "new": f.is_new} for f in filed]
            self.emit(rows, ["in_file", "key", "new"])
            self.say(f"Added {sum(f.is_new for f in filed)} of {len(filed)}; the rest were known.")
            return
        found = bibliography(" ".join(options["words"]))
        if options["cited_by"]:
            works = cited_by(find_state(options["cited_by"]), among=found)
            self.note(correction_notes(works))
        else:
            works = [CitedWork(reference, reference.pk) for reference in found]
        if path := options["out"]:
            check_destination(path)
            with replacing(path) as draft:
                draft.write_text(as_bibtex(works), encoding="utf-8")
            self.say(f"Wrote {len(works)} references to {path}.")
        else:
            rows = [cited_document(c) if options["cited_by"] else reference_document(c.work) for c in works]
            self.emit(rows, ["key", "label", "title"])
