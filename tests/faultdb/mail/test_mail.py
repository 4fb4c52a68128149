"""E-mail, against a mock server on loopback."""

import email
import email.policy
import re
import socketserver
import threading
from datetime import timedelta

import pytest
from django.contrib.auth.models import Group, User
from django.utils import timezone

from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services import review
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.ownership import withdraw
from faultdb.faults.services.remarks import comment_on
from faultdb.faults.services.sections import Edit, edit_sections
from faultdb.mail import outbox, tasks
from faultdb.mail.models import Letter
from faultdb.mail.server import mail_settings

RESET = "/admin/password-reset/"


class Session(socketserver.StreamRequestHandler):
    """As much of SMTP as a client needs."""

    def handle(self):
        self.server.calls += 1
        if not self.server.is_silent:
            self.wfile.write(b"220 mock\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                data = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(email.message_from_bytes(data, policy=email.policy.default))
            code = 221 if line.upper().startswith(b"QUIT") else 550 if b"<gone@" in line else 250
            self.wfile.write(b"%d mock\r\n" % code)


@pytest.fixture
def server(db, settings):
    with socketserver.TCPServer(("127.0.0.1", 0), Session) as mock:
        mock.received, mock.calls, mock.is_silent = [], 0, False
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        settings.FAULTDB_EMAIL = mail_settings(f"smtp://127.0.0.1:{mock.server_address[1]}", "db@example.org")
        for name, value in settings.FAULTDB_EMAIL.items():
            setattr(settings, name, value)
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.FAULTDB_ADDRESS = "https://faults.example.org"
        yield mock
        mock.shutdown()


def delivered(server):
    server.received.clear()
    tasks.deliver()
    return sorted((message["To"].partition("@")[0], message["Subject"]) for message in server.received)


def person(name, role):
    user = User.objects.create_user(name, f"{name}@example.org", "password")
    user.groups.add(Group.objects.get(name=role))
    return Author.of(user)


@pytest.fixture
def step(django_capture_on_commit_callbacks):
    def take(service, draft, author, **options):
        with django_capture_on_commit_callbacks(execute=True):
            service(draft, author=author, **options)

    return take


def test_each_step_reaches_those_whom_it_concerns(server, step):
    ann, bo = person("ann", "Curators"), person("bo", "Curators")
    rey, _ = person("rey", "Reviewers"), person("sam", "Reviewers")
    draft = fork(find_state("1996"), "draft", author=ann)
    fork(find_state("1996"), "other", author=bo), fork(find_state("2002"), "elsewhere", author=bo)
    edit_sections(draft, [Edit("raymond", {"slip_rate": 0.6})], author=ann, reason="Trenching")

    step(review.submit, draft, ann, text="Ready & waiting")
    assert server.calls == 0
    assert delivered(server) == [
        (name, "[faultdb] ann submitted draft for review") for name in ("rey", "sam")
    ]
    body = server.received[0].get_content()
    assert "Ready & waiting" in body
    assert "https://faults.example.org/admin/versions/draft/review/" in body
    step(review.send_back, draft, rey, text="Which trench?")
    assert delivered(server) == [("ann", "[faultdb] rey sent draft back")]
    step(comment_on, draft, bo, section="raymond", field="dip", text="Too steep?")
    assert delivered(server) == [(name, "[faultdb] bo commented on draft") for name in ("ann", "rey")]
    assert "Too steep?" in server.received[0].get_content()
    review.submit(draft, author=ann)
    step(withdraw, draft, ann)
    assert delivered(server) == [
        (name, "[faultdb] ann withdrew draft from review") for name in ("bo", "rey", "sam")
    ]

    Version.objects.filter(pk=draft.pk).update(is_private=True)
    draft.refresh_from_db()
    step(review.comment, draft, ann, text="A secret")
    assert delivered(server) == []

    review.submit(draft, author=ann)
    step(review.publish, draft, rey)
    assert delivered(server) == [
        ("ann", "[faultdb] rey published draft"),
        ("bo", "[faultdb] other is behind its line"),
        ("bo", "[faultdb] rey published draft"),
    ]
    assert not Letter.objects.exists()


def test_letters_outlast_a_silent_server_and_a_refused_address(server, settings, caplog):
    outbox.post(["gone@example.org", "ann@example.org"], "A\nsubject", "Text")
    settings.EMAIL_TIMEOUT, server.is_silent = 0.05, True
    assert delivered(server) == delivered(server) == []
    assert (server.calls, "cannot be used" in caplog.text) == (1, True)

    settings.EMAIL_TIMEOUT, server.is_silent = 10, False
    Letter.objects.update(due=timezone.now())
    assert delivered(server) == [("ann", "A subject")]
    Letter.objects.update(due=timezone.now(), written=timezone.now() - timedelta(days=2))
    assert delivered(server) == []
    assert "gone@example.org could not be sent for a day" in caplog.text
    assert not Letter.objects.exists()


def test_without_a_server_there_is_no_mail_and_no_reset(client, draft, author, step):
    person("rey", "Reviewers")
    step(review.submit, draft, author)
    assert not Letter.objects.exists()
    assert RESET not in client.get("/admin/login/").text
    assert client.post(RESET, {"email": "rey@example.org"}).status_code == 404


def test_a_password_is_reset_once_by_a_link_to_the_public_address(server, client):
    person("ann", "Curators")
    assert RESET in client.get("/admin/login/").text
    client.post(RESET, {"email": "ANN@example.org"}, headers={"Host": "localhost:1"})
    assert delivered(server) == [("ann", "[faultdb] Reset your password")]
    link = re.search(r"https://faults\.example\.org(/\S+)", server.received[0].get_content())[1]
    new = dict.fromkeys(["new_password1", "new_password2"], "a long new phrase")
    assert "Your password has been set" in client.post(client.get(link).url, new, follow=True).text
    assert client.login(username="ann", password="a long new phrase")
    assert "invalid" in client.get(link, follow=True).text


def test_resets_are_bounded_and_do_not_tell_who_has_an_account(server, client):
    person("ann", "Curators")
    answers = [client.post(RESET, {"email": f"{name}@example.org"}) for name in ["ann", "nobody"] * 6]
    assert [answer.status_code for answer in answers] == [302] * 10 + [429] * 2
    assert len(delivered(server)) == 3


def test_the_servers_address_is_read_or_refused():
    read = mail_settings("smtp+tls://me%40lab:p%2Fw@mail.example.org", "faultdb <db@example.org>")
    assert list(read.values())[:6] == ["mail.example.org", 587, "me@lab", "p/w", True, False]
    for url in ("mail.example.org", "http://me:secret@host:25", "smtp://me:secret@host:port", "smtp://"):
        with pytest.raises(Refusal, match="FAULTDB_EMAIL_URL must be like") as refusal:
            mail_settings(url, "db@example.org")
        assert "secret" not in str(refusal.value)
    with pytest.raises(Refusal, match="FAULTDB_EMAIL_FROM"):
        mail_settings("smtp://mail.example.org", "")
