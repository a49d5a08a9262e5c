"""From a user's F to a black hole, or to the one sentence that says why it is none."""

import numpy as np
import pytest

import spin2
from spin2.cli import main
from spin2.derive.background import Background
from spin2.derive.holes import describe_hole
from spin2.gauge_files import as_background

# F, the polynomial in r/M whose largest root is the horizon, and the q/M at which that becomes extremal.
HOLES = {
    "charged": ("1 - 2*M/r + q^2/r^2", lambda q: [1, -2, q**2], 1),
    "bardeen": (
        "1 - 2*M*r^2/(r^2 + q^2)^(3/2)",
        lambda q: [1, 0, 3 * q**2 - 4, 0, 3 * q**4, 0, q**6],
        4 / 27**0.5,
    ),
    "hayward": ("1 - 2*M*r^2/(r^3 + 2*M*q^2)", lambda q: [1, -2, 0, 2 * q**2], 4 / 27**0.5),
    "gauss-bonnet": ("1 + r^2/(2*q^2)*(1 - sqrt(1 + 8*M*q^2/r^3))", lambda q: [1, -2, q**2], 1),
}


@pytest.mark.parametrize("name", HOLES)
@pytest.mark.parametrize("seed", range(3))
def test_the_mass_and_the_horizon_in_any_units(name, seed):
    (F, polynomial, extremal), random = HOLES[name], np.random.default_rng([seed, len(name)])
    mass, q = float(10 ** random.uniform(-40, 40)), float(extremal * (1 - 10 ** random.uniform(-4, 0)))
    hole = describe_hole(F, [["M", repr(mass)], ["q", repr(q * mass)]], "maxwell")
    roots = np.roots(polynomial(q))
    assert hole["mass"] == pytest.approx(mass, rel=1e-14)
    assert hole["horizon"] == pytest.approx(roots[np.isreal(roots)].real.max(), rel=1e-12)
    with pytest.raises(spin2.InputError, match="no horizon"):
        describe_hole(F, [["M", repr(mass)], ["q", repr(extremal * mass * (2 - q / extremal))]], "scalar")


@pytest.mark.parametrize("command", ["build", "equations", "verify"])
@pytest.mark.parametrize(
    ("F", "field", "cause"),
    [
        ("1 - 2/r + 1.01/r^2", "scalar", "no horizon"),
        ("1 + 2/r", "scalar", "no horizon"),
        ("(1 - 1/r)^2", "maxwell", "extremal"),
        ("1 - 2*r^2/(r^2 + 16/27)^(3/2)", "scalar", "extremal"),
        ("1 - 2*r^2/(r^3 + 32/27)", "scalar", "extremal"),
        ("1 - 2/r - 1e-50*r^2", "scalar", "no flat infinity"),
        ("0.9 - 2/r", "maxwell", "no flat infinity"),
        ("1 - 2/r + 1e-9/r^2", "gravitational", "needs a vacuum"),
    ],
)
def test_what_is_no_hole_for_a_field_gets_one_sentence(command, F, field, cause, tmp_path, capsys):
    (path := tmp_path / "mine.toml").write_text(f'F = "{F}"')
    assert main([command, "--background", str(path), "--field", field]) == 2
    out, error = capsys.readouterr()
    assert cause in error and len(error.splitlines()) == 1 and not out


def test_a_file_that_has_the_name_of_a_built_in_hole_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "backgrounds").mkdir()
    (tmp_path / "backgrounds" / "Schwarzschild.toml").write_text('F = "1 - 4/r"')
    with pytest.warns(UserWarning, match="Schwarzschild.toml is not read"):
        assert not as_background("schwarzschild", tmp_path).F


def test_the_kernel_of_an_f_whose_terms_cancel_far_away():
    hole = Background("static", parameters=(("M", "3"), ("q", "2")), F=HOLES["gauss-bonnet"][0])
    verification = spin2.verify(hole, "kernel", field="scalar")
    assert verification, str(verification)
