"""Bringing a store up to date: its tables, its roles, the published models and their errata."""

import pkgutil
import sys
from collections.abc import Iterable
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction

from faultdb import schema
from faultdb.domain.records import Change, ReferenceRecord
from faultdb.errors import Refusal
from faultdb.faults.authors import create_roles
from faultdb.faults.models import (
    Changeset,
    Deformation,
    Region,
    Section,
    StudySite,
    Version,
)
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.states import find_state, find_version
from faultdb.faults.services.changesets import append_changeset, as_geos, lock_history
from faultdb.faults.services.drafts import create_version
from faultdb.faults.services.errata import append_erratum
from faultdb.faults.services.references import free_key
from faultdb.faults.signals import store_prepared
from faultdb.local.servers import ensure_servers
from faultdb.published import catalog, tables
from faultdb.published.archives import Archives
from faultdb.published.bibliography import file_references, with_keys
from faultdb.published.catalog import PublishedModel
from faultdb.published.errata import Erratum
from faultdb.published.selectors import loaded_slugs

PREPARATION_LOCK = 0x7072657061
ERRATUM_AUTHOR = "faultdb"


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
                schema.check_names()
                say("Preparing the database")
                call_command("migrate", verbosity=0, interactive=False)
            archives = archives or Archives(progress=say)
            load_published(archives)
            store_prepared.send(None, archives=archives)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [PREPARATION_LOCK])


def is_prepared() -> bool:
    return not (unmigrated() or missing())


def unmigrated() -> bool:
    """Go by the files' names, since importing every migration would slow each command."""
    files = {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
    }
    return not files <= schema.recorded_migrations()


def missing() -> list[tuple[PublishedModel, Erratum | None]]:
    """The models and errata that the store lacks, in the order of release.

    An erratum is appended to all its models at once, and skips those that it leaves as they are. So the
    store has it if any version does.
    """
    loaded = loaded_slugs()
    reasons = list(Changeset.objects.filter(is_erratum=True).values_list("reason", flat=True))
    return [
        (model, erratum)
        for model, erratum in catalog.in_order()
        if model.slug not in loaded or (erratum and not any(r.startswith(erratum.title) for r in reasons))
    ]


@transaction.atomic
def load_published(archives: Archives) -> None:
    """Load the models and errata that the store lacks: all of them, or on any failure none."""
    lock_history()
    if not (steps := missing()):
        return
    models = [model for model, erratum in steps if not erratum]
    if taken := Version.objects.filter(slug__in=[model.slug for model in models if model.mix]).first():
        raise Refusal(f"The published model {taken} cannot be loaded: a version of this store has its name.")
    create_roles()
    for region in {model.region for model in models}:
        if not Region.objects.filter(slug=region.slug).exists():
            Region.objects.create(slug=region.slug, outline=as_geos(region.read_outline(archives)))
    listed = file_references(tables.references())
    for model, erratum in steps:
        if erratum:
            _correct(model, erratum, archives, listed)
        else:
            _load(model, archives, listed)
    if unapplied := [erratum.title for _, erratum in missing() if erratum]:
        raise Refusal(f"'{unapplied[0]}' changes no model, or its reason does not open with that title.")
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE {', '.join(map(schema.quoted, schema.own_tables()))}")


def _keys(built: Iterable[ReferenceRecord], listed: dict[str, str]) -> dict[str, str]:
    unlisted = [record for record in built if record.key not in listed]
    return listed | file_references(unlisted) if unlisted else listed


def _correct(model: PublishedModel, erratum: Erratum, archives: Archives, listed: dict[str, str]) -> None:
    change = catalog.correction(model.slug, erratum, archives)
    if change == Change(change.reason, citations=change.citations):
        return
    say(f"Correcting {model.slug}. {erratum.title}")
    built = catalog.state(model.slug, archives, before=erratum).references
    change = with_keys(change, _keys((*built, *erratum.references(archives)), listed))
    append_erratum(
        find_version(loaded_slugs()[model.slug]),
        change,
        ERRATUM_AUTHOR,
        corrects_hazard=erratum.corrects_hazard,
    )


def _name(model: PublishedModel) -> tuple[str, str]:
    """Its slug and description. A user's version keeps its name, since its states may have been cited."""
    taken = set(Version.objects.values_list("slug", flat=True))
    if model.slug not in taken:
        return model.slug, model.description
    slug = free_key(model.slug + catalog.APART, taken)
    notice = f"It is called {slug} here, since this store already had a version called {model.slug}."
    say(notice)
    return slug, f"{model.description} {notice}"


def _load(model: PublishedModel, archives: Archives, listed: dict[str, str]) -> None:
    say(f"Loading the {model.slug} model")
    data = catalog.read(model.slug, archives)
    keys = _keys(catalog.state(model.slug, archives, before=model).references, listed)
    slug, description = _name(model)
    version = create_version(
        slug,
        find_state(loaded_slugs()[model.parent]) if model.parent else None,
        model.recipe,
        name=model.name,
        description=description,
        reference=find_reference(keys.get(model.reference, model.reference)),
        is_loaded=True,
    )
    *_, last = [append_changeset(version, with_keys(change, keys), model.author) for change in data.changes]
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
