import math
import re

import numpy as np
import pytest
import sympy as sp

from spin2 import Gauge, InputError
from spin2.derive.admissible import last_time, read_gauge
from spin2.derive.families import family_named
from spin2.derive.families.family import Chart
from spin2.derive.symbols import r, t


@pytest.mark.parametrize(
    ("family", "kappa", "f", "condition"),
    [
        ("semi", "(1-r)**2", "t", "simple zero at r = 1"),
        ("semi", "2-r", "t", "simple zero at r = 1"),
        ("semi", "sqrt(1-r)", "t", "simple zero at r = 1"),
        ("semi", "r-1", "t", "must be positive"),
        ("semi", "(1-r)*(r-1/7)**2", "t", "is not at r = 0.1429"),
        ("semi", "(1-r)*(2-r)", "t", "spacelike"),
        ("semi", "rhat/(1 + rhat**(3/2))", "t", "smooth at r = 1"),
        ("semi", "(1-r)/(1+abs(r-1/2))", "t", "smooth"),
        ("semi", "I*(1-r)", "t", "real"),
        ("semi", "1-r", "2*t", "has no f"),
        ("full", "cos(pi*r/2)", "t+1", "odd"),
        ("full", "cos(pi*r/2)", "t+t**2", "odd"),
        ("full", "cos(pi*r/2)", "-t", "increasing"),
        ("full", "cos(pi*r/2)", "t**3", "increasing"),
        ("full", "cos(pi*r/2)", "tanh(t)", "until it reaches future scri"),
        ("full", "rhat", "asin(t)", "no further than 1.571"),
        ("full", "rhat/10", "t + sin(t)", "is not at t = 3.1416"),
        ("gauss", "rhat", "100*atan(t)", "infinite f"),
        ("full", "cos(pi*t/2)", "t", "in kappa"),
    ],
)
def test_a_gauge_is_refused_with_the_condition_that_it_breaks(family, kappa, f, condition):
    with pytest.raises(InputError, match=re.escape(condition)):
        read_gauge(Gauge(family, kappa, f))


@pytest.mark.parametrize(
    ("family", "kappa", "f", "earliest", "latest"),
    [
        ("full", "rhat/10", "asinh(t)", math.sinh(10 * math.pi), math.sinh(11.25 * math.pi)),
        ("full", "10*rhat", "1000*t", math.pi / 1e4, 1.125 * math.pi / 1e4),
        ("full", "rhat/10", "atanh(t)/20", 1, 1),  # scri lies within 1e-545 of it
        ("gauss", "rhat", "sinh(t)", math.inf, math.inf),
        ("gauss", "rhat", "tan(t)", math.pi / 2, math.pi / 2),
    ],
)
def test_the_last_time_follows_the_gauge(family, kappa, f, earliest, latest):
    assert earliest <= last_time(read_gauge(Gauge(family, kappa, f))) <= latest


def slices_are_spacelike(chart):
    """By differences of the advanced time along slices, at events all over the spacetime."""
    advanced, scri = (chart.specialise(x) for x in (chart.family.advanced, chart.family.scri))
    radii = np.linspace(0.002, 0.998, 200)
    times = np.sin(np.linspace(-1.5, 1.5, 301))[:, None] ** 5 * sp.lambdify(r, scri)(radii)
    v = sp.lambdify((t, r), advanced)
    return bool((v(times, radii + 1e-7) > v(times, radii - 1e-7)).all())


# For the Gauss family the last kappa is too steep only near r = 0.1, and there only well inside the scris.
@pytest.mark.parametrize(
    ("family", "kappa", "spacelike"),
    [
        ("semi", 10 * (1 - r) / (4 - 3 * r), True),
        ("full", (1 - r) * sp.exp(-r) / 10, False),
        ("full", (1 - r**2) * (1 + r / 3) / (1 + r) * (1 + 1 / (2 + 8 * r**2)), False),
        ("gauss", (1 - r**2) * (1 + r / 3) / (1 + r) * (1 + 1 / (2 + 8 * r**2)), True),
        ("gauss", (1 - r) * (1 + r / 3) * (1 + 1 / (1 + 60 * r**2)), False),
    ],
    ids=str,
)
def test_a_gauge_is_taken_just_if_its_slices_are_spacelike(family, kappa, spacelike):
    assert slices_are_spacelike(Chart(family_named(family), kappa, t)) == spacelike
    if spacelike:
        assert read_gauge(Gauge(family, kappa)).family.name == family
    else:
        with pytest.raises(InputError, match="spacelike"):
            read_gauge(Gauge(family, kappa))


def test_the_users_text_goes_no_further_than_the_parser():
    named = Gauge("semi", "rhat/(system + rhat)", name=r"\input{x}", parameters={"system": 1})
    assert read_gauge(named) == read_gauge(Gauge("semi", "(1-r)/(2-r)"))
    assert named._repr_latex_() == r"$\text{semi:}\quad \kappa = \frac{\hat{r}}{1 + \hat{r}}$"
    assert Gauge("semi", r"\input{x}")._repr_latex_() is None


def test_a_gauge_prints_as_the_call_that_makes_it():
    gauge = Gauge("full", "a*rhat", "sinh(t)", "mine", {"a": 2})
    assert repr(gauge) == "Gauge('full', kappa='a*rhat', f='sinh(t)', name='mine', parameters={'a': '2'})"
