import numpy as np
import pytest
from evolve.running import DAMPED, STEEP, errors, in_gauge
from references import Reflected, gaussian, piecewise, whole_fields

import spin2
from spin2.codegen.kernel import load_kernel


def level_times(gauge, t, r):
    kernel = load_kernel(gauge)
    return kernel.clock(t) / kernel.geometry(r).scri


@pytest.mark.parametrize(
    ("gauge", "t_end"), [("full-diagonal", 0.2), ("full-horizontal", 0.999), (DAMPED, 0.3)], ids=str
)
def test_through_the_origin(gauge, t_end):
    potential, _ = gaussian(2)
    start, r = piecewise(2, potential, 0.0), np.linspace(0, 1, 21)
    run = spin2.cauchy(gauge, 2, lambda r: in_gauge(gauge, r, start(r)), 0.0, t_end, r=r, tolerance=1e-6)
    exact = [whole_fields(2, potential, t, [x]) for t, x in zip(level_times(gauge, t_end, r), r, strict=True)]
    true = errors(run.psi, in_gauge(gauge, r, np.hstack(exact))).max()
    assert run.converged and true < 1e-6 and true < 10 * run.error


@pytest.mark.parametrize("boundary", ["reflect", "given"])
def test_off_the_wall(boundary):
    echo = Reflected(centre=2.4, width=0.1)

    def exact(t, r):
        return in_gauge(STEEP, r, echo.fields(level_times(STEEP, t, r), 1 - r))

    wall = boundary if boundary == "reflect" else lambda t: exact(t, np.array([-2.0]))[4, 0]
    run = spin2.cauchy(STEEP, 2, lambda r: exact(-0.8, r), -0.8, -0.5, boundary=wall, tolerance=1e-7)
    assert errors(run.psi, exact(-0.5, run.r)).max() < 1e-7


@pytest.mark.parametrize(
    ("fields", "t_end", "message"),
    [
        (lambda r: np.zeros((5, len(r))), 1.0, r"where I\^- and I\^\+ are"),
        (lambda r: r, 0.5, "shape"),
        (lambda r: np.full((5, len(r)), np.nan), 0.5, "finite"),
    ],
)
def test_bad_input(fields, t_end, message):
    with pytest.raises(spin2.InputError, match=message):
        spin2.cauchy("diagonal", 2, fields, 0.0, t_end)


def test_a_late_and_complex_pulse_at_the_wall_is_not_stepped_over():
    def pulse(t):
        return 1j * np.exp(-(((t - 0.5) / 0.02) ** 2)) if t > 0.35 else 0

    early, late = (
        spin2.cauchy(
            "diagonal", 2, lambda r: np.zeros((5, len(r))), t, 0.6, boundary=pulse, rhat_max=1, tolerance=1e-3
        )
        for t in (-0.9, 0.4)
    )
    assert np.abs(late.psi.imag).max() > 0.5 and np.abs(early.psi - late.psi).max() < 1e-3


def test_l_is_a_whole_number():
    with pytest.raises(spin2.InputError, match="whole number"):
        spin2.cauchy("diagonal", 2.5, lambda r: np.zeros((5, len(r))), 0, 0.1)
