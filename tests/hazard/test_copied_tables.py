"""The engine's copied tables against the files in OpenSHA's archive."""

import pytest

from hazard.gmm import sea99
from verification import transcription


def test_sea99_s_coefficients():
    comparison = transcription.compare_sea99()
    assert len(comparison.errors) == 8 * len(sea99.COEFFICIENTS)
    assert comparison.passed


def test_a_period_that_opensha_lacks_does_not_pass_unseen(monkeypatch):
    monkeypatch.setitem(sea99.COEFFICIENTS, 9.0, sea99.COEFFICIENTS[1.0])
    assert not transcription.compare_sea99().passed


def test_the_chances_of_detection():
    assert transcription.compare_detection().passed


@pytest.mark.parametrize("version", ["fm3.1", "fm3.2"])
def test_the_paleoseismic_sites(version):
    comparison = transcription.compare_sites(version)
    assert len(comparison.errors) == 31 * 3
    assert comparison.passed
