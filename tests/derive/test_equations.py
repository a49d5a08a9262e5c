"""The equations as people get them: short, but with the derivation's values, in objects and in print."""

import random

import pytest
import sympy as sp

import spin2
from spin2.cli import main
from spin2.derive.admissible import read_gauge
from spin2.derive.symbols import a, psi, r, t, theta
from spin2.derive.system.bianchi import spin2_system
from spin2.derive.system.geometry import null_tetrad, spin_coefficients
from spin2.gauge_files import as_gauge, write_gauge_file

DRAW = random.Random(5)
GAUGES = [
    as_gauge("diagonal"),
    spin2.Gauge("full", f"{DRAW.randint(1, 99) / 10}*cos(pi*r/2)", f"sinh({DRAW.randint(2, 9)}*t)"),
]
UNKNOWNS = [*(p.diff(x) for x in (t, r) for p in psi), *psi]
FIELDS = {unknown: sp.Float(DRAW.uniform(-1, 1)) for unknown in UNKNOWNS}
EVENT = {symbol: sp.Float(DRAW.uniform(0.1, 0.9)) for symbol in (t, r, theta, *a)}


def value(expression):
    return complex(expression.xreplace(FIELDS).xreplace(EVENT))


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_the_objects_have_the_values_of_the_derivation(gauge):
    given, chart = spin2.equations(gauge), read_gauge(gauge)
    system, tetrad = spin2_system(chart.family), null_tetrad(chart.family)
    pairs = [
        ([e.lhs - e.rhs for e in given.evolution + given.constraints], system.evolution + system.constraints),
        (given.metric, tetrad.metric),
        *((vector, getattr(tetrad, name)) for name, vector in given.tetrad.items()),
        (given.spin_coefficients.values(), vars(spin_coefficients(tetrad)).values()),
    ]
    for short, general in pairs:
        assert [*map(value, short)] == pytest.approx([value(chart.specialise(x)) for x in general], 1e-12)


def test_a_closed_form_solves_the_equations_that_a_user_gets():
    given = spin2.equations("diagonal")
    constants = {e.lhs: e.rhs.subs({s: 2 for s in e.rhs.free_symbols}) for e in given.definitions[1:]}
    solution = spin2.exact_solution("diagonal", H="z^5").psi
    on_scri = {p.func(r): field.subs(t, r - 2) for p, field in zip(given.fields, solution, strict=True)}
    for equation in given.evolution + given.constraints + given.transport:
        known = dict(zip(given.fields, solution, strict=True)) | on_scri | constants
        left, right = (value(side.xreplace(known).doit()) for side in equation.args)
        assert left == pytest.approx(right, 1e-10) and abs(left) > 1e-6


def test_a_family_is_printed_as_in_the_paper_even_if_a_gauge_has_its_name(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_gauge_file(GAUGES[0], tmp_path / "gauges" / "semi.toml")
    assert spin2.equations("semi") is spin2.equations("diagonal")
    assert main(["equations", "--family", "semi"]) == 0
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert "d_t psi_1 = [kappa/(2*(1 - r))] (a_0 psi_0 + 2 psi_1 - a_1 psi_2)" in lines
    assert (
        "(1 + t*kappa') d_t psi_0 = kappa d_r psi_0 - (3*kappa' + kappa/(1 - r)) psi_0"
        " - [a_0*kappa/(1 - r)] psi_1"
    ) in lines


def test_a_gauge_is_printed_as_one_would_write_it():
    assert "(1 - t/(2 - r)^2) d_t psi_0 = [rhat/(2 - r)] d_r psi_0" in spin2.format_equations("diagonal")
    latex = spin2.format_equations("diagonal", "latex")
    assert latex.count(r"\begin{align*}") == 4 and r"&= \frac{\hat{r}}{2 - r} \partial_{r} \psi_{0}" in latex


def test_a_notebook_typesets_the_whole_and_each_part():
    given = spin2.equations("diagonal")
    parts = given, given.evolution, given.transport, given.tetrad, given.spin_coefficients
    assert [part._repr_latex_().count("&=") for part in parts] == [18, 5, 4, 3, 12]
    assert r"\lambda &= 0" in given.spin_coefficients._repr_latex_()
