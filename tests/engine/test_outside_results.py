"""A quick part of `make verify`."""

import pytest

from verification import literature, reference

QUICK = [row for row in reference.ROWS if "topology=lattice" in row["overrides"] or "rule=rl" in row["overrides"]]


@pytest.mark.parametrize("row", QUICK, ids=lambda row: row["overrides"].partition(" rounds")[0])
def test_the_independent_implementation(row):
    ours, theirs, allowed = reference.compare(row)["cooperation"]
    assert ours == pytest.approx(theirs, abs=allowed)


@pytest.mark.parametrize(
    ("check", "size"),
    [
        (literature.nowak_may, {"side": 200, "realizations": 8}),
        (literature.self_correcting_equilibrium, {"realizations": 40}),
        (literature.voter_fixation, {"realizations": 1500}),
        (literature.ezaki_low, {"realizations": 150}),
        (literature.ezaki_high, {"realizations": 150}),
    ],
)
def test_published_results(check, size):
    measured, target, allowed = check(**size)
    assert measured == pytest.approx(target, abs=allowed)


@pytest.mark.parametrize("row", reference.EXTENDED_ROWS, ids=lambda row: row["overrides"].partition(" rounds")[0])
def test_the_independent_implementation_beyond_the_paper(row):
    ours, theirs, allowed = reference.compare(row)["cooperation"]
    assert ours == pytest.approx(theirs, abs=allowed)
