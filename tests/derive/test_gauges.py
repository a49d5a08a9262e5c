import re

import pytest

from spin2 import Gauge, InputError, format_equations
from spin2.codegen.emit import emit
from spin2.derive.admissible import read_gauge
from spin2.gauge_files import as_gauge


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
        ("full", "cos(pi*t/2)", "t", "in kappa"),
    ],
)
def test_a_gauge_is_refused_with_the_condition_that_it_breaks(family, kappa, f, condition):
    with pytest.raises(InputError, match=re.escape(condition)):
        read_gauge(Gauge(family, kappa, f))


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'full-diagonal'"):
        as_gauge("full-diagnal")


def test_the_users_text_never_reaches_the_kernel():
    plain = emit(read_gauge(as_gauge("diagonal")))
    assert emit(read_gauge(Gauge("semi", "rhat/(system + rhat)", parameters=(("system", "1"),)))) == plain


def test_the_equations_are_printed_for_people():
    text = format_equations("horizontal")
    assert "(1 - t) d_t psi_0 = " in text and text.count(" = ") == 5 + 5 + 3 + 4
    assert format_equations("full-diagonal", "latex").count(r"\begin{align*}") == 4
