from faultdb.commands.base import Options, StoreCommand
from faultdb.faults.selectors.current import summaries_in_lines
from faultdb.faults.selectors.errata import lacking_errata, missing_errata
from faultdb.faults.selectors.versions import heads


class Command(StoreCommand):
    help = "List the fault models and drafts."

    def run(self, options: Options) -> None:
        states = heads()
        brief = ["slug", "status", "sections", "parent", "changeset", "name", "line", "standing"]
        rows = summaries_in_lines(states)
        if self.format == "table":
            marks = "current", "head", "alternative"
            rows = [
                row | {"standing": next((mark for mark in marks if row[f"is_{mark}"]), None)} for row in rows
            ]
        self.emit(rows, brief)
        self.warn(note for state in lacking_errata(states) for note in missing_errata(state))
        self.warn(
            f"{row['slug']} is behind its line: it lacks {', '.join(row['behind'])}. To update it, run "
            f"`faultdb merge {row['behind'][-1]} --into {row['slug']}`."
            for row in rows
            if row["behind"] and not row["is_archived"]
        )
