"""What keeps a draft from being published."""

from django.conf import settings

from faultdb.faults.selectors.diff import Diff
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.flags import unacknowledged
from faultdb.faults.selectors.publications import authors_of, is_empty
from faultdb.faults.selectors.states import State


def obstacles(state: State, reviewer: str) -> list[str]:
    """A sentence for each that stops anyone, in the admin, the API and the command alike."""
    found, version = [], state.version
    if errors := [finding for finding in findings(state) if finding.severity == "error"]:
        listed = "".join(f"\n{error.section}: {error.message}." for error in errors)
        found.append(f"{version} cannot be published until these errors are mended:{listed}")
    if settings.FAULTDB_FORBID_SELF_REVIEW and reviewer in authors_of(state):
        found.append(
            f"{reviewer} is an author of {version}, and this site forbids self-review. "
            "Another reviewer must publish it."
        )
    return found


def admin_obstacles(changes: Diff) -> list[str]:
    """Those that stop a reviewer in the admin as well."""
    found, version = [], changes.new.version
    if is_empty(changes):
        found.append(f"{version} changes nothing, so there is nothing to publish.")
    if flags := unacknowledged(changes.new):
        listed = "".join(f"\n{flag}." for flag in flags)
        found.append(f"{version} cannot be published until a reviewer acknowledges each flag:{listed}")
    return found
