from argparse import ArgumentParser
from pathlib import Path

from faultdb.commands.base import Options, StoreCommand, read_file
from faultdb.faults.selectors.documents import reference_document
from faultdb.faults.selectors.references import bibliography
from faultdb.faults.services.references import add_references
from faultdb.formats.bibtex import read_bibtex, write_bibtex
from faultdb.formats.output import check_destination, replacing


class Command(StoreCommand):
    help = "Search the bibliography, write it as BibTeX, or add to it from BibTeX."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("words", metavar="WORD", nargs="*", help="of a key, author, title, year or DOI")
        files = parser.add_mutually_exclusive_group()
        files.add_argument("--add", type=Path, metavar="FILE.bib", help="add the entries that are new")
        files.add_argument("--out", type=Path, metavar="FILE.bib", help="write the matching entries")

    def run(self, options: Options) -> None:
        if path := options["add"]:
            filed = add_references(read_bibtex(read_file(path), str(path)), author=self.author)
            rows = [{"in_file": f.given_key, "key": f.reference.key, "new": f.is_new} for f in filed]
            self.emit(rows, ["in_file", "key", "new"])
            self.say(f"Added {sum(f.is_new for f in filed)} of {len(filed)}; the rest were known.")
            return
        found = bibliography(" ".join(options["words"]))
        if path := options["out"]:
            check_destination(path)
            with replacing(path) as draft:
                draft.write_text(
                    write_bibtex([reference.as_record() for reference in found]), encoding="utf-8"
                )
            self.say(f"Wrote {len(found)} references to {path}.")
        else:
            self.emit([reference_document(reference) for reference in found], ["key", "label", "title"])
