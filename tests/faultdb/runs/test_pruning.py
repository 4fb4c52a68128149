from datetime import timedelta

from django.db.models import F

from faultdb.faults.models import Changeset
from faultdb.faults.selectors.states import head
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.products.areas import Area
from faultdb.runs import selectors, services
from faultdb.runs.models import Result, Run
from faultdb.runs.services import prune


def test_old_results_go_but_not_a_versions_newest_map_or_its_base(draft, author, monkeypatch):
    monkeypatch.setattr(services, "default_area", lambda _: Area(sites=((-118.15, 34.15),)))
    for rate in (1.0, 2.0):
        edit_sections(draft, [Edit("raymond", {"slip_rate": rate})], author=author, reason="A test")
        newest = services.finish_run(services.ensure_map(head(draft)))
    changesets = Changeset.objects.count()
    assert (prune(), Result.objects.count()) == (0, 3)

    Run.objects.update(created=F("created") - timedelta(days=91))
    Result.objects.update(queued=F("queued") - timedelta(days=91))
    assert prune() == 1
    assert set(Result.objects.all()) == {newest, newest.base}
    assert selectors.map_run(head(draft)).status == "done"
    assert Changeset.objects.count() == changesets
