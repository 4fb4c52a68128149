"""The accounts of the served admin (the `admin_url` fixture), and the first steps of a visit to it."""

PASSWORD = "a long enough password"
ACCOUNTS = f"""
from django.contrib.auth.models import Group, User
for name, role in (("curator", "Curators"), ("curator2", "Curators"), ("reviewer", "Reviewers")):
    User.objects.create_user(name, password="{PASSWORD}").groups.add(Group.objects.get(name=role))
"""


def sign_in(page, name):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()


def fork(page, parent, name):
    page.get_by_role("link", name="Versions", exact=True).click()
    page.get_by_role("link", name=f"Fork {parent}").click()
    page.get_by_label("Name of the draft").fill(name)
    page.get_by_role("button", name="Fork").click()
