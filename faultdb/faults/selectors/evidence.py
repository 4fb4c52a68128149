"""Study sites as readers meet them: on the sections that a state has now, and between two states."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import inf

from faultdb.domain.records import Document, StudySiteRecord
from faultdb.domain.study_sites import changed_site_fields, finding, site_text
from faultdb.domain.values import name_key
from faultdb.errors import Refusal, Unknown, nearest
from faultdb.faults.models import Changeset, Lineage, Reference, Revision, StudySiteEntry
from faultdb.faults.selectors.citations import CitationReader, CitedWork
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.selectors.study_sites import study_sites
from hazard.geo.traces import locate


def km_from(site: StudySiteRecord, revision: Revision) -> float:
    trace = revision.trace_points
    return locate(trace, site.location)[1] if trace else inf


def _heirs(slug: str, successors: Mapping[str, set[str]], present: set[str]) -> set[str]:
    """An undone split leads back to its start, so the links may run in a circle."""
    reached, waiting = {slug}, [slug]
    while waiting:
        found = successors[waiting.pop()] - reached
        reached |= found
        waiting += found - present
    return reached & present


def placed_sites(state: State) -> dict[str, StudySiteRecord]:
    """A site whose section was split, joined or replaced goes to the nearest section that came of it.

    That is not stored, so it also holds for a site and a split that a merge brings together.
    """
    sites = study_sites(state)
    present = set(revisions(state).values_list("section__slug", flat=True)) if sites else set()
    if not (strays := [site for site in sites.values() if site.section not in present]):
        return sites
    successors: dict[str, set[str]] = defaultdict(set)
    links = Lineage.objects.filter(state.includes(), kind__in=["split", "merged", "replaced"])
    for predecessor, successor in links.values_list("predecessor__slug", "successor__slug"):
        successors[predecessor].add(successor)
    heirs = {site.section: _heirs(site.section, successors, present) for site in strays}
    rows = list(revisions(state).filter(section__slug__in=set().union(*heirs.values())))
    for site in strays:
        if away := [
            (km_from(site, r), r.section.slug) for r in rows if r.section.slug in heirs[site.section]
        ]:
            sites[site.key] = replace(site, section=min(away)[1])
    return sites


def find_site(state: State, name: str) -> StudySiteRecord:
    """By its key, or else by its name in any letter case."""
    sites = placed_sites(state)
    if name in sites:
        return sites[name]
    keys = [key for key, site in sites.items() if name_key(site.name) == name_key(name)]
    if len(keys) > 1:
        raise Refusal(f"Several study sites are called '{name}'; choose by key: {', '.join(keys)}.")
    if not keys:
        raise Unknown(f"{state.version} has no study site '{name}'. {nearest(name, sites)}")
    return sites[keys[0]]


def sites_of(state: State, section: str | None = None) -> list[StudySiteRecord]:
    """By name: all of a state's, or those on the section of this slug."""
    sites = (site for site in placed_sites(state).values() if section in (None, site.section))
    return sorted(sites, key=lambda site: (name_key(site.name), site.key))


def site_document(site: StudySiteRecord) -> Document:
    return {field: value for field, value in asdict(site).items() if field != "is_retired"}


@dataclass(frozen=True)
class ShownSite:
    """A site with what a page says of it."""

    site: StudySiteRecord
    works: list[CitedWork]  # its paper, if it names one, as the version cites it

    @property
    def finding(self) -> str:
        return finding(self.site)


def shown(sites: Sequence[StudySiteRecord], state: State) -> list[ShownSite]:
    reader, papers = CitationReader(), Reference.objects.filter(key__in={site.reference for site in sites})
    works = {paper.key: [reader.read(paper, state.version)] for paper in papers}
    return [ShownSite(site, works.get(site.reference, [])) for site in sites]


@dataclass(frozen=True)
class SiteChange:
    """`site` is as it became, or as it last was. `changesets` are those that wrote it in only one state."""

    change: str
    site: StudySiteRecord
    fields: Document
    changesets: list[Changeset]

    @property
    def details(self) -> list[tuple[str, str]]:
        """For people: each changed field with what became of it, or else what the site found."""
        if self.fields:
            return [
                (f, f"{site_text(f, old)} → {site_text(f, new)}") for f, (old, new) in self.fields.items()
            ]
        site = self.site
        evidence = {"reference": site.reference or site.citation, "attachments": site.attachments}
        said = [(field, site_text(field, value)) for field, value in evidence.items() if value]
        return [("", f"{finding(site)}. It bears on {site.supports} of {site.section}."), *said]

    def document(self) -> Document:
        fields = {
            field: [list(map(asdict, value)) if field == "attachments" else value for value in pair]
            for field, pair in self.fields.items()
        }
        return {"key": self.site.key, "name": self.site.name, "change": self.change, "fields": fields}


def site_changes(old: State, new: State) -> list[SiteChange]:
    """Only the sites that curators wrote: a published table as a whole is no change to any one site."""
    reasons = defaultdict(list)
    for entry in StudySiteEntry.objects.filter(old.includes() ^ new.includes()).select_related(
        "changeset__version"
    ):
        reasons[entry.key].append(entry.changeset)
    if not reasons:
        return []
    before, after, changes = study_sites(old), study_sites(new), []
    for key, changesets in sorted(reasons.items()):
        was, now = before.get(key), after.get(key)
        if was != now and (site := now or was):
            fields = changed_site_fields(was, now) if was and now else {}
            changes.append(
                SiteChange("changed" if fields else "added" if now else "removed", site, fields, changesets)
            )
    return changes


def site_history(state: State, key: str) -> list[Changeset]:
    written = Changeset.objects.filter(state.includes(""), study_site_entries__key=key)
    return list(written.select_related("version").order_by("-number"))
