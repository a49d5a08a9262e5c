"""The equations as users take them into their own code: from Python, and as C."""

import ctypes
import pickle
import subprocess

import numpy as np
import pytest
from drawn_gauges import DRAWN

import spin2
from spin2.cli import main
from spin2.codegen.toolchain import compiler
from spin2.gauge_files import as_gauge

CASES = [(gauges[0], "gravitational") for gauges in DRAWN.values()]
CASES += [(as_gauge("diagonal"), "maxwell"), (as_gauge("full-diagonal"), "scalar")]


@pytest.mark.parametrize(("gauge", "field"), CASES, ids=str)
def test_the_c_file_compiles_strictly_and_is_the_kernel(gauge, field, tmp_path):
    text = spin2.format_equations(gauge, "c", field)
    assert f"kappa = {gauge.kappa}," in text
    (tmp_path / "k.c").write_text(text)
    flags = "-std=c99 -Wall -Wextra -pedantic -Werror -shared -fPIC k.c -o k.so -lm"
    subprocess.run([*compiler(), *flags.split()], cwd=tmp_path, check=True)
    library, kernel, random = (
        ctypes.CDLL(tmp_path / "k.so"),
        spin2.kernel(gauge, field),
        np.random.default_rng(0),
    )
    for r in [*random.uniform(0.05, 1, 20), 1 - 1e-9, 1.0]:
        l, t, (psi, slope) = (
            random.integers(2, 30),
            random.uniform(-0.2, 0.2),
            random.normal(size=(2, kernel.field.size)),
        )
        expected = {
            "rhs": kernel.rhs(l, t, r, psi, slope),
            "origin_rhs": kernel.rhs(l, t, r, psi, slope, origin=True),
            "constraints": kernel.constraints(l, t, r, psi, slope),
        }
        for name, values in expected.items():
            out = np.empty(len(values))
            library[f"spin2_{name}"](*map(ctypes.c_double, (l, t, r)), psi.ctypes, slope.ctypes, out.ctypes)
            np.testing.assert_allclose(out, values, atol=1e-13 * np.abs(values).max())


def test_a_kernel_can_be_sent_to_another_process():
    kernel, psi = spin2.kernel("diagonal", "maxwell"), [1, 2j, 3]
    assert (
        pickle.loads(pickle.dumps(kernel)).rhs(1, 0, 0.5, psi, psi) == kernel.rhs(1, 0, 0.5, psi, psi)
    ).all()


@pytest.mark.parametrize("flags", ["--family semi", "--family kerr", "--background charged"])
def test_c_needs_a_gauge(flags, capsys):
    assert main(["equations", *flags.split(), "--format", "c"]) == 2
    assert "own kappa" in capsys.readouterr().err


def test_the_kernel_holds_for_the_papers_solution_times_a_complex_number():
    """In the horizontal gauge psi_k = c_k rhat^2 (1 - t)^k (1 + t)^(4 - k)."""
    kernel, r, t, k = spin2.kernel("horizontal"), np.linspace(-1, 0.9, 7), 0.3, np.arange(5)[:, None]
    sizes = (2 - 1j) * np.array([[1], [-2], [6**0.5], [-2], [1]]) * (1 - r) ** 2
    psi = sizes * (1 - t) ** k * (1 + t) ** (4 - k)
    slope, rate = -2 * psi / (1 - r), psi * ((4 - k) / (1 + t) - k / (1 - t))
    np.testing.assert_allclose(kernel.rhs(2, t, r, psi, slope), rate, atol=1e-13)
    np.testing.assert_allclose(kernel.constraints(2, t, r.tolist(), psi.tolist(), slope), 0, atol=1e-13)
    terms = kernel.coefficients(2, np.full(7, t), r)
    np.testing.assert_allclose(terms.dt * rate + terms.dr * slope, -(terms.value * psi).sum(1), atol=1e-13)
    diagonal, _ = kernel.transport(2, r)  # on past scri only psi_4 is left
    np.testing.assert_allclose(diagonal[-1], -2 / (1 - r))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"psi": np.ones((3, 5))}, r"\(5, 3\), not \(3, 5\)"),
        ({"dr_psi": np.ones((5, 2))}, r"not \(5, 2\)"),
        ({"psi": [[1, 2], [3]]}, "psi must be an array of numbers"),
        ({"t": np.zeros(2)}, "of one length"),
        ({"r": np.ones((3, 1))}, "of one length"),
        ({"r": 1j}, "real numbers"),
        ({"l": 1}, "at least 2"),
        ({"l": 2.5}, "whole number"),
    ],
)
def test_a_wrong_argument_is_refused(changes, words):
    good = {"l": 2, "t": 0, "r": np.linspace(0, 1, 3), "psi": np.ones((5, 3)), "dr_psi": np.ones((5, 3))}
    with pytest.raises(spin2.InputError, match=words):
        spin2.kernel("diagonal").rhs(**good | changes)
