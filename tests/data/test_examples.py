"""The run files in examples/, and two of them evolved to future scri."""

from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2.run.plan import plan_data

EXAMPLES = Path(__file__).parents[2] / "examples" / "paper"
KINDS = {"two": "regular", "three": "vanishing", "five": "compact"}


@pytest.mark.parametrize(
    "path",
    sorted(
        [*EXAMPLES.glob("*.toml"), *EXAMPLES.parent.glob("flat/*.toml"), *EXAMPLES.parent.glob("deltas/*")]
    ),
    ids=lambda path: path.stem,
)
def test_every_example_has_regular_data(path):
    for data in plan_data(spin2.read_run(path)).data:
        regularity = data.regularity
        assert regularity.kind != "singular" and not regularity.warnings
        assert bool(regularity.obstacles) == ("deltas" in path.stem)
        assert all(regularity.kind == kind for count, kind in KINDS.items() if count in path.stem)


@pytest.mark.parametrize(
    "name, points, order", [("semi-two-bumps", 401, 3.5), ("piecewise-polynomial", 201, 1.0)]
)
def test_the_constraints_converge_on_future_scri(name, points, order):
    sizes = []
    for n in (points, 2 * points - 1):
        result = spin2.run_evolution(
            spin2.read_run(EXAMPLES / f"{name}.toml", method="fd", points=n, slices=3)
        )
        assert np.isfinite(result.scri_plus.psi).all() and abs(result.scri_plus.psi[0, 4]).max() > 1e-3
        sizes.append(np.sqrt(np.mean(abs(result.scri_plus.constraints[0]) ** 2, axis=1)))
    assert np.log2(sizes[0] / sizes[1]).min() > order


@pytest.mark.parametrize("kappa", ["rhat/(2 + rhat)", "rhat/(1.1 + rhat)", "2*rhat/(1 + rhat)"])
def test_a_gentle_or_steep_kappa_gives_the_spectral_result_at_order_four(kappa):
    mode = {"l": 2, "psi4": "sin(pi*rhat)^12", "support": [1, 2]}
    run = {"gauge": {"family": "semi", "kappa": kappa}, "slices": 1, "mode": mode}
    exact = spin2.run_evolution({**run, "method": "spectral", "points": 401}).scri_plus.psi[0, 4]
    coarse, fine = (
        abs(
            spin2.run_evolution({**run, "points": 400 * n + 1, "estimate": False}).scri_plus.psi[0, 4, ::n]
            - exact
        ).max()
        for n in (2, 4)
    )
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.2) and fine < 1e-4 * abs(exact).max()
