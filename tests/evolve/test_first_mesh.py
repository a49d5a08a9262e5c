"""What the data hand to a method: places that show them, and pieces that resolve them."""

import numpy as np
import pytest

import spin2
from spin2.evolve.block import block_of
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.survey import Survey
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, tail
from spin2.run.plan import plan_evolution
from spin2.signals import merged


@pytest.mark.parametrize("seed", range(5))
def test_merged_places_are_few_but_near_each_of_their_sources(seed):
    random = np.random.default_rng(seed)
    like = [np.sinh(np.linspace(-9, 9, 200) + random.normal() / 9) for _ in range(60)]
    narrow = random.normal() + 10 ** random.uniform(-12, -4) * np.arange(4)
    places = merged([*like, narrow, ()])
    assert len(places) < 4 * 200 and np.isin(narrow, places).all()
    for own in like:
        assert np.array_equal(merged([own]), own)
        gaps = np.minimum(np.diff(own, prepend=-np.inf), np.diff(own, append=np.inf))
        assert (np.abs(own[:, None] - places).min(axis=1) < gaps).all()


def test_the_faint_tails_of_a_fast_wave_are_not_taken_for_noise():
    """Aliased, those of 2,000 cycles would spoil the fourth digit of the strain."""
    mode = {"l": 2, "weyl": "exp(-4*v^2)*cos(3000*v)"}
    plan = plan_evolution(spin2.read_run({"gauge": "full-diagonal", "tolerance": 1e-6, "mode": mode}))
    mesh, _ = Survey(Problem(plan.settings, block_of(plan.settings, 2, plan.data))).first_mesh()
    v = plan.frame.origin + plan.frame.unit / np.tan(np.pi * mesh.edges[1:-1])
    aliased = 3000 * np.diff(v) > 2 * mesh.nodes
    assert np.exp(-4 * np.minimum(v[1:] ** 2, v[:-1] ** 2))[aliased].max() < 1e-11


@pytest.mark.parametrize("seed", range(3))
def test_the_edges_of_a_noisy_table_resolve_it_to_its_accuracy(seed):
    v, random = np.linspace(-6, 6, 1500), np.random.default_rng(seed)
    noise = np.convolve(random.normal(size=len(v)), np.hanning(5), "same") * 10 ** random.uniform(-3.5, -2.5)
    mode = {
        "l": 2,
        "weyl": np.c_[v, np.exp(-(v**2)) * np.cos(9 * v) + noise],
        "taper": 1,
        "correct": "regular",
    }
    (data,) = spin2.data_sets(mode, "full")
    weyl = data.wave.weyl(Pieces.between(np.array(data.wave.edges)).places(gauss_basis(32).nodes))
    assert tail(weyl).max() < 2 * data.wave.accuracy * np.abs(weyl).max()


@pytest.mark.parametrize("seed", range(3))
def test_the_origin_is_accurate_where_two_cells_meet(seed):
    """The fields of l > 2 vanish there."""
    random = np.random.default_rng(seed)
    mode = {"l": int(random.integers(3, 8)), "strain": "exp(-v^2 - 3*I*v)"}
    plan = plan_evolution(spin2.read_run({"gauge": "full-diagonal", "mode": mode}))
    problem = Problem(plan.settings, block_of(plan.settings, mode["l"], plan.data))
    mesh, _ = Survey(problem).first_mesh()
    t = 1 - 2 * mesh.edges[1:-1]
    crossed = problem.crossing(mesh, 16, 1e-10).cross(t, np.ones(len(t)))
    assert np.abs(crossed.fields).max() < 1e-8 * np.abs(crossed.trace.values).max()
