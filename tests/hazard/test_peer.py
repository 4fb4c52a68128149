import pytest

from verification import peer

# Each of these has millions of ruptures; the verification page runs them, and here their coarser twins run.
SLOW = ("Set1-Case5", "Set1-Case6", "Set2-Case2a", "Set2-Case2b", "Set2-Case2c", "Set2-Case2d")


@pytest.mark.skipif(not peer.FOLDER.exists(), reason="the PEER cases are not at hand")
@pytest.mark.parametrize("case", [f"{case}-fast" if case in SLOW else case for case in peer.CASES])
def test_peer_case(case):
    assert peer.compare(case).passed
