"""Data for fields of any spin, and tails that settle as a power, against their transport equations."""

import numpy as np
import pytest
import sympy as sp
from waveforms.crossings import cross

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.derive.fields import FIELDS as FIELD_RECORDS
from spin2.field import field_of

V = sp.Symbol("v", real=True)
FIELDS = [name for name in FIELD_RECORDS if name != "gravitational"]


def quantities(potential, field):
    """As functions of v, in 40 digits."""
    A, field = sp.sympify(potential, {"v": V}, rational=True), field_of(field)
    rows = [sign * A.diff(V, field.order - j) for j, sign in enumerate(field.signs)]
    return rows, lambda times: np.array([[complex(row.evalf(40, {V: v})) for v in times] for row in rows])


@pytest.mark.parametrize("family", ["semi", "full"])
@pytest.mark.parametrize("field", FIELDS)
def test_a_drawn_potential_given_in_every_way_solves_the_transport_equations(field, family):
    rng, names = np.random.default_rng(len(field + family)), field_of(field).quantities
    centre, rate = rng.uniform(2, 3), rng.uniform(1, 4)
    rows, exact = quantities(f"exp(-9*(v - {centre:.2f})^2 + {rate:.2f}*I*v)", field)
    v, times = centre + np.array([-0.3, 0.1, 0.4]), np.linspace(0.2, 5, 600)
    x = 1 / (2 * v) if family == "semi" else 0.5 + np.arctan(v) / np.pi
    for l, (name, row) in enumerate(zip(names, rows, strict=True), field_of(field).l_min):
        function = sp.lambdify(V, row)
        for given in row, function, (times, function(times)):
            (data,) = spin2.data_sets({"l": l, name: given}, family, field=field)
            r, h = 1 - data.domain.rhat_at(x), 1e-5
            radiation = data(x)[:2] * data.domain.radiation_factors(r, l)
            assert abs(radiation - exact(v)).max() < 1e-9 and len(data.error) == 2
            slope = (8 * (data(x + h) - data(x - h)) - data(x + 2 * h) + data(x - 2 * h)) / (12 * h)
            own, source = load_kernel(data.domain.data, data.domain.field).transport(l, r)
            expected = (own * data(x)[1:] + source * data(x)[:-1]) * (-1 if family == "semi" else 1)
            assert abs(slope[1:] - expected).max() < 1e-7 * abs(expected).max()


@pytest.mark.parametrize("field", FIELDS)
def test_a_potential_keeps_its_memory_unless_that_is_corrected(field):
    mode = {"l": 1, "potential": "tanh(v)"}
    kept, gone = (
        spin2.data_sets(mode | keys, "full", field=field)[0] for keys in ({}, {"correct": "vanishing"})
    )
    assert kept.wave.memory == pytest.approx(2) and kept.regularity.kind == "regular"
    assert gone.wave.memory == 0 and not gone(1.0).any()
    (same,) = spin2.data_sets({"l": 1, "psi0": lambda r: kept(r)[0]}, "full", field=field)
    x = np.linspace(0, 1, 11)
    assert abs(same(x) - kept(x)).max() < 1e-11 and same.regularity.kind == "regular"


@pytest.mark.parametrize(
    ("strain", "falloff"),
    [
        ("(1 + tanh(v))/(v + I)^2", 2),
        ("v/sqrt(1 + v^2)*(1 + tanh(v))", 2),
        ("(1 + tanh(v))/(1 + v^2)^(1/6)", 0.33),
        ("1/(v + 2*I)^3", 3),
    ],
)
def test_a_late_tail_keeps_its_relative_digits(strain, falloff):
    (data,) = spin2.data_sets({"l": 2, "strain": strain}, "full")
    v = 1.37 * 10.0 ** np.arange(2, 12)
    assert abs(data.wave.radiation(v) / quantities(strain, "gravitational")[1](v) - 1).max() < 1e-11
    assert data.falloff == falloff and data.wave.memory == pytest.approx(2 * ("sqrt" in strain), abs=1e-13)


@pytest.mark.parametrize("field", FIELDS)
def test_the_report_says_which_component_of_a_potential_does_not_peel(field):
    slow, quick = (
        spin2.data_sets({"l": 1, "potential": f"(1 + tanh(v))/(v + I)^{p}"}, "full", field=field)[0]
        for p in (1, 2)
    )
    assert slow.orders == (0, 1, 2) and "_0 diverges as ln(1 - t)" in str(slow.regularity)
    assert quick.orders == (np.inf,) * 3 and not quick.regularity.warnings


def test_a_strain_that_rises_as_the_inverse_square_comes_out_and_has_no_psi4_on_past_scri():
    result = cross(strain="1/(v + I)^2")
    wave, psi = spin2.waveform(result).at(times := np.linspace(-20, 20, 41)), result.scri_minus.psi[0]
    assert abs(wave.strain[0] + 1 / (times + 1j) ** 2).max() < 1e-11
    assert np.isnan(psi[4]).all() and np.isnan(psi[:, 0]).all() and np.isfinite(psi[:4, 1:]).all()
    (data,) = spin2.data_sets({"l": 2, "strain": "1/(v + I)^2"}, "full")
    assert "psi_4 does not peel on past scri" in str(data.regularity)


def test_a_spherical_scalar_wave_that_rises_as_the_inverse_of_time_is_regular():
    (data,) = spin2.data_sets({"l": 0, "potential": "1/(v + I)"}, "full", field="scalar")
    assert not data.regularity.warnings and abs(data(0)) == pytest.approx([0.5, 1, 0])
    assert data(0) == pytest.approx(data(1e-9), abs=1e-8)
