"""Bringing a store up to date: its tables, its roles, the published models and their errata."""

import sys
from dataclasses import replace
from itertools import chain, count
from typing import TypeVar

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Q

from faultdb.domain.records import Change, CitedSource, ReferenceRecord, SectionRecord
from faultdb.errors import Refusal
from faultdb.faults.authors import create_roles
from faultdb.faults.models import (
    Changeset,
    Deformation,
    Reference,
    ReferenceRevision,
    Region,
    Section,
    StudySite,
    Version,
)
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.changesets import append_changeset, as_geos, lock_history
from faultdb.faults.services.drafts import create_version
from faultdb.faults.services.references import store_references
from faultdb.faults.signals import store_prepared
from faultdb.local.servers import ensure_servers
from faultdb.published import catalog, tables
from faultdb.published.archives import Archives
from faultdb.published.catalog import PublishedModel
from faultdb.published.errata import Erratum
from faultdb.published.records import ModelData

PREPARATION_LOCK = 0x7072657061
ERRATUM_AUTHOR = "faultdb"
BIBLIOGRAPHY = "faultdb", "Loaded with the published models."  # the author and reason of its references

Cited = TypeVar("Cited", Change, SectionRecord, CitedSource)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def prepare_store(archives: Archives | None = None) -> None:
    """Migrate and load whatever is missing. It is quick when nothing is, and safe beside other commands."""
    ensure_servers()
    if is_prepared():
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [PREPARATION_LOCK])
        try:
            if unmigrated():
                say("Preparing the database")
                call_command("migrate", verbosity=0, interactive=False)
            archives = archives or Archives(progress=say)
            load_published(archives)
            append_errata(archives)
            store_prepared.send(None, archives=archives)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [PREPARATION_LOCK])


def is_prepared() -> bool:
    return not (unmigrated() or missing_models() or _unapplied_errata())


def unmigrated() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def missing_models() -> list[PublishedModel]:
    loaded = set(Version.objects.filter(is_loaded=True).values_list("slug", flat=True))
    return [model for model in catalog.MODELS if model.slug not in loaded]


@transaction.atomic
def load_published(archives: Archives) -> None:
    """Load the models that the store lacks: all of them, or on any failure none."""
    lock_history()
    if not (missing := missing_models()):
        return
    if taken := Version.objects.filter(slug__in=[model.slug for model in missing]).first():
        raise Refusal(f"The published model {taken} cannot be loaded: a version of this store has its name.")
    create_roles()
    for region in {model.region for model in missing}:
        if not Region.objects.filter(slug=region.slug).exists():
            Region.objects.create(slug=region.slug, outline=as_geos(region.read_outline(archives)))
    keys = {key.lower() for key in Reference.objects.values_list("key", flat=True)}
    store_references([new for new in tables.references() if new.key.lower() not in keys], *BIBLIOGRAPHY)
    for model in missing:
        say(f"Loading the {model.slug} model")
        _store(model, catalog.read(model.slug, archives))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def _unapplied_errata() -> list[tuple[Erratum, str]]:
    stored = list(Changeset.objects.filter(is_erratum=True).values_list("version__slug", "reason"))
    return [
        (erratum, model.slug)
        for model in catalog.MODELS
        for erratum in model.errata
        if not any(version == model.slug and reason.startswith(erratum.title) for version, reason in stored)
    ]


@transaction.atomic
def append_errata(archives: Archives) -> None:
    """Append the errata that the store lacks: all of them, or on any failure none."""
    lock_history()
    for erratum, slug in _unapplied_errata():
        say(f"Correcting {slug}. {erratum.title}")
        change = erratum.change(archives, catalog.state(slug, archives, before=erratum))
        append_changeset(find_state(slug).version, _cited_here(change), ERRATUM_AUTHOR, is_erratum=True)


def _cited_here(change: Change) -> Change:
    """The change with its references as this store knows them. A curator may have taken their keys."""
    records = {record.key: record for record in tables.references()}

    def key_of(record: ReferenceRecord) -> str:
        same = Q(doi__iexact=record.doi) if record.doi else Q(key=record.key, title=record.title)
        # In any revision, since a curator may have corrected it.
        if known := ReferenceRevision.objects.filter(same).first():
            return known.reference.canonical.key
        keys = chain([record.key], (f"{record.key}-{number}" for number in count(2)))
        free = next(key for key in keys if not Reference.objects.filter(key__iexact=key).exists())
        return store_references([replace(record, key=free)], *BIBLIOGRAPHY)[0].key

    def cited(thing: Cited) -> Cited:
        citations = (replace(each, reference=key_of(records[each.reference])) for each in thing.citations)
        return replace(thing, citations=tuple(citations))

    sections, sources = tuple(map(cited, change.sections)), tuple(map(cited, change.sources))
    return replace(cited(change), sections=sections, sources=sources)


def _store(model: PublishedModel, data: ModelData) -> None:
    version = create_version(
        model.slug,
        find_state(model.parent) if model.parent else None,
        model.recipe,
        name=model.name,
        description=model.description,
        reference=find_reference(model.reference),
        is_loaded=True,
    )
    *_, last = [append_changeset(version, change, model.author) for change in data.changes]
    sections = Section.objects.in_bulk(field_name="slug")
    Deformation.objects.bulk_create(
        Deformation(changeset=last, **vars(record) | {"section": sections[record.section]})
        for record in data.deformation
    )
    StudySite.objects.bulk_create(
        StudySite(
            changeset=last,
            **vars(site) | {"section": sections[site.section], "location": as_geos(site.location)},
        )
        for site in data.sites
    )
    version.status = Version.Status.PUBLISHED
    version.save(update_fields=["status"])
