"""`spin2.observe` on flat space, against closed forms in the user's own time and radius."""

import numpy as np
import pytest
import sympy as sp

import spin2
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.solutions.potentials import derivatives_at, physical_sum, z

T, R = sp.symbols("T R", real=True)


def drawn_packet(l, random):
    """A strain, the exact Psi_k that it gives through the origin, and events around the wave."""
    width, frequency = float(f"{10 ** random.uniform(-3, 3):.3g}"), sp.Rational(int(random.integers(7)), 2)
    centre, G = round(width * random.normal(0, 1000), 3), sp.exp(-(z**2) - sp.I * frequency * z)
    exact = compile_precise(
        [T, R], physical_sum(l, derivatives_at(l, G, T + R), derivatives_at(l, G, T - R), R)
    )
    radii = 10 ** random.uniform(-1.5, 2, 12)
    times = random.choice([-1, 1], 12) * radii + random.normal(size=12)
    with working_digits(60) as digits:
        values = np.array([exact(*map(digits.mpf, x)) for x in zip(times, radii, strict=True)], complex).T
    strain = str(-G.diff(z, l)).replace("z", f"((v - {centre})/{width})")
    return f"{width}*({strain})", centre + width * times, width * radii, values / width**2


def misfit(l, gauge, random, **keys):
    strain, times, radii, exact = drawn_packet(l, random)
    result = spin2.run_evolution({"gauge": gauge, "mode": [{"l": l, "m": 1, "strain": strain}], **keys})
    found = spin2.observe(result, times, radii)
    assert found.shape == (1, 5, len(times))
    return np.abs(found[0] - exact).max() / np.abs(exact).max()


@pytest.mark.parametrize("l, gauge", [(2, "full-diagonal"), (4, "full-horizontal")])
def test_a_drawn_packet_through_the_origin(l, gauge):
    assert misfit(l, gauge, np.random.default_rng(l), tolerance=1e-10) < 1e-9


def test_the_static_field_outside_a_wall():
    """The paper's exact solution is Psi_0 = 1/R^5 times a constant, with no radiation on future scri."""
    run = {"gauge": "diagonal", "rhat_max": 1, "boundary": "exact", "mode": [{"l": 2, "exact": "paper"}]}
    result, radii = spin2.run_evolution(run), np.array([2.0, 30, 300])
    found = spin2.observe(result, [[0], [0.5]], radii)
    assert found.shape == (1, 5, 2, 3)
    expected = np.array([1, -2, 6**0.5, -2, 1])[:, None, None] / radii**5
    assert found[0] / expected == pytest.approx(1, rel=1e-8)
    assert np.isnan(spin2.observe(result, [0, 5, 0, np.nan], [0.9, 2, -3, 2])).all()


@pytest.mark.parametrize("field, l", [("scalar", 0), ("scalar", 1), ("maxwell", 1)])
def test_the_other_fields_in_the_users_units(field, l):
    """Their lowest modes are sums of A(T + R) and A(T - R), and of their integrals."""
    width, times, radii = 40.0, np.array([-90.0, 10, 70]) + 500, np.array([100.0, 25, 60])
    mode = {"l": l, "potential": f"-(v - 500)/{width}*exp(-((v - 500)/{width})^2)"}
    result = spin2.run_evolution(
        {"gauge": "full-diagonal", "field": field, "tolerance": 1e-10, "mode": [mode]}
    )
    x = (times - 500 + np.array([[1], [-1]]) * radii) / width
    A, integral = -x * np.exp(-(x**2)), width / 2 * np.exp(-(x**2))
    found = spin2.observe(result, times, radii)[0]
    if field == "maxwell":  # the first component, whose leading term is the electric field over R
        rate = (2 * x[0] ** 2 - 1) * np.exp(-(x[0] ** 2)) / width
        expected = -(rate - A[0] / radii + (integral[0] - integral[1]) / (2 * radii**2)) / radii
        assert found[0] == pytest.approx(expected, rel=1e-8)
    else:
        Q = A[0] - A[1] if l == 0 else A[0] + A[1] - (integral[0] - integral[1]) / radii
        assert found[1] == pytest.approx(Q / radii, rel=1e-8)


def test_bad_events_and_results_are_refused():
    run = {"gauge": "full-diagonal", "slices": 1, "mode": [{"l": 2, "strain": "exp(-v^2)"}]}
    result = spin2.run_evolution(run)
    assert np.isfinite(spin2.observe(result, 0, 0)).all() and spin2.observe(result, [], 1).shape == (1, 5, 0)
    for events, message in (((1j, 1), "time must be real"), (([1, 2], [1, 2, 3]), "do not fit")):
        with pytest.raises(spin2.InputError, match=message):
            spin2.observe(result, *events)
    with pytest.raises(spin2.InputError, match="does not hold its solution"):
        spin2.observe(spin2.run_data(run), 0, 1)
