"""A study site for the tests that need one."""

from faultdb.faults.authors import Author
from faultdb.faults.services.study_sites import add_study_site

WHY = {"author": Author("tester"), "reason": "A test"}
TRENCH = {"name": "Trench", "location": (-118.06, 34.14), "section": "Raymond"}


def add_site(draft, attach=(), **values):
    return add_study_site(draft, TRENCH | values, attach, **WHY)
