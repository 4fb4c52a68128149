import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from faultdb.errors import Busy
from faultdb.serving.lanes import Lane
from tests.installation import wait_for


@contextmanager
def held(lane, client):
    """While the client has the lane's one thread, `ask` puts requests in line. They note their turns."""
    started, release, turns = threading.Event(), threading.Event(), []

    def ask(client, route=""):
        before = lane.waiting
        asked = pool.submit(lane.run, client, lambda: turns.append(client), route)
        wait_for(lambda: lane.waiting > before or before == lane.room or asked.done(), pause=0.001)
        return asked

    with ThreadPoolExecutor(10) as pool:
        pool.submit(lane.run, client, lambda: (started.set(), release.wait()))
        started.wait()
        try:
            yield ask, turns
        finally:
            release.set()


def test_the_client_who_has_had_least_goes_next():
    with held(Lane(threads=1, room=9, patience=60), "greedy") as (ask, turns):
        for client in ("greedy", "greedy", "other", "third"):
            ask(client)
        assert turns == []
    assert turns == ["other", "third", "greedy", "greedy"]


def test_a_route_that_is_usually_quick_goes_ahead_of_a_slow_one():
    lane = Lane(threads=1, room=9, patience=60)
    lane.run("earlier", lambda: time.sleep(0.02), "slow")
    with held(lane, "holder") as (ask, turns):
        ask("first", "slow")
        ask("second", "quick")
    assert turns == ["second", "first"]


def test_a_newcomer_to_a_full_lane_takes_the_place_of_a_greedy_client():
    with held(Lane(threads=1, room=2, patience=60), "greedy") as (ask, turns):
        _, last, _ = ask("greedy"), ask("greedy"), ask("other")
        assert isinstance(last.exception(30), Busy)
    assert turns == ["other", "greedy"]


def test_only_the_wait_behind_others_is_limited():
    with held(Lane(threads=1, room=9, patience=0.05), "program") as (ask, turns):
        ask("program")
        assert isinstance(ask("other").exception(30), Busy)
        time.sleep(0.1)
    assert turns == ["program"]


def test_work_that_fails_gives_up_its_turn():
    lane = Lane(threads=1, room=0, patience=60)
    with pytest.raises(ZeroDivisionError):
        lane.run("one", lambda: 1 / 0)
    assert lane.run("another", lambda: "done") == "done"
