import json
import socket

import pytest

from faultdb.api.tokens import create_token
from faultdb.errors import Busy
from faultdb.runs.throttle import client_address
from faultdb.serving import accounts, slow_clients
from faultdb.serving.answers import forwarded, refused


@pytest.mark.parametrize(
    ("address", "key"),
    [("/api/v1/diff/", "detail"), ("/ogc/", "description"), ("/compare/map.json", "error")],
)
def test_a_refusal_is_like_the_routes_other_errors(rf, address, key):
    status, headers, body = refused(rf.get(address), Busy("It is busy."))
    assert (status, dict(headers)["Retry-After"]) == ("503 Service Unavailable", "10")
    assert json.loads(body)[key] == "It is busy. Try again in 10 s."
    assert ("Access-Control-Allow-Origin" in dict(headers)) == (key != "error")


def test_a_refused_page_asks_again_and_a_refused_form_does_not(rf):
    assert b'http-equiv="refresh" content="10"' in refused(rf.get("/"), Busy("It is busy.")).body
    assert b"refresh" not in refused(rf.post("/admin/login/"), Busy("It is busy.")).body


def test_a_computing_process_that_is_gone_is_a_503(rf, tmp_path):
    with pytest.raises(Busy, match="started again"):
        forwarded(str(tmp_path / "gone"), rf.get("/").environ | {"RAW_URI": "/"}, b"")


def test_only_a_real_session_or_token_is_an_account(rf, client, user_with, monkeypatch):
    monkeypatch.setattr(accounts.Lane, "run", lambda _lane, _client, work: work())  # in this transaction
    monkeypatch.setattr(accounts, "close_old_connections", lambda: None)
    client.force_login(user := user_with("Curators"))
    cookie, token = f"sessionid={client.session.session_key}", f"Bearer {create_token(user, 'a test')[1]}"

    def found():
        real = [{"Cookie": cookie}, {"Authorization": token}]
        made_up = [{}, {"Cookie": "sessionid=" + "a" * 32}, {"Authorization": "Bearer faultdb_a"}]
        return [accounts.Accounts().of(rf.get("/", headers=headers)) for headers in real + made_up]

    assert found() == [user.pk, user.pk, None, None, None]
    user.is_active = False
    user.save()
    assert found() == [None] * 5


def test_an_ipv6_network_is_one_client(rf):
    addresses = ("2001:db8::1", "2001:db8::2:3", "2001:db8:0:1::1", "::ffff:192.0.2.1", "192.0.2.1")
    clients = [client_address(rf.get("/", REMOTE_ADDR=address)) for address in addresses]
    assert clients == ["2001:db8::/64", "2001:db8::/64", "2001:db8:0:1::/64", "192.0.2.1", "192.0.2.1"]


def test_a_client_is_dropped_once_it_is_late(monkeypatch):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        with slow_clients.transferring(ours):
            slow_clients.drop_late()
            theirs.sendall(b"G")
            assert ours.recv(9) == b"G"
        monkeypatch.setattr(slow_clients, "GRACE", -1)
        with slow_clients.transferring(ours):
            slow_clients.drop_late()
            assert ours.recv(9) == b""
