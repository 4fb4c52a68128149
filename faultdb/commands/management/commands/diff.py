from argparse import ArgumentParser
from collections import defaultdict

from faultdb.commands.base import Options, StoreCommand
from faultdb.domain.values import as_text
from faultdb.faults.models import SourceEntry
from faultdb.faults.selectors.diff import Diff, diff
from faultdb.faults.selectors.documents import diff_document
from faultdb.faults.selectors.errata import describe, differing_errata, missing_errata
from faultdb.faults.selectors.states import find_state


class Command(StoreCommand):
    help = "Show what differs between two versions or past states (draft@N), field by field."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("old", metavar="A")
        parser.add_argument("new", metavar="B")

    def run(self, options: Options) -> None:
        difference = diff(find_state(options["old"]), find_state(options["new"]))
        self.emit(_rows(difference), ["change", "section", "field", "detail"], diff_document(difference))
        counts = ", ".join(
            f"{len(getattr(difference, part))} {part}" for part in ("added", "removed", "changed")
        )
        self.say(f"{difference.old} → {difference.new}: {counts}.")
        for erratum in differing_errata(difference.old, difference.new):
            slugs = SourceEntry.objects.filter(changeset=erratum).values_list("slug", flat=True)
            self.say(f"These sources differ by {describe(erratum)}: {', '.join(sorted(slugs))}.")
        self.warn(missing_errata(difference.new))


def _rows(difference: Diff) -> list[dict[str, str]]:
    rows = [("added", change.slug, "", change.name) for change in difference.added]
    rows += [("removed", change.slug, "", change.name) for change in difference.removed]
    for change in difference.changed:
        for kind, fields in (("changed", change.fields), ("follows", change.follows)):
            for field, pair in fields.items():
                detail = change.trace if field == "trace" else " → ".join(as_text(field, v) for v in pair)
                rows.append((kind, change.slug, field, str(detail)))
    rows += [
        (link.kind, link.predecessor, "", f"→ {link.successor}")
        for link in difference.lineage
        if link.kind != "renamed"
    ]
    for part in ("added", "removed"):
        rows += [(f"source {part}", slug, "", "") for slug in difference.sources[part]]
    rows += [("source changed", s["slug"], "", ", ".join(s["fields"])) for s in difference.sources["changed"]]
    models: dict[str, list[str]] = defaultdict(list)
    for row in difference.deformation:
        models[row["slug"]].append(row["model"])
    rows += [
        ("deformation model", slug, "", f"rates differ in {', '.join(differing)}")
        for slug, differing in models.items()
    ]
    rows += [(f"boundary {row['change']}", row["name"], "", "") for row in difference.boundaries]
    rows += [
        (f"study site {change.change}", change.site.key, field, detail)
        for change in difference.study_sites
        for field, detail in change.details
    ]
    return [dict(zip(("change", "section", "field", "detail"), row, strict=True)) for row in rows]
