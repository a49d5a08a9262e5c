"""A planted fault makes the claims that rest on it fail, and no others."""

import re
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import spin2
from spin2.cli import main
from spin2.codegen.build import EMITTER, build
from spin2.codegen.compiler import load_library
from spin2.codegen.kernel import Kernel
from spin2.codegen.modules import emitted, library_of
from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.scri.moments import quadrature
from spin2.derive.solutions import potentials as solutions
from spin2.derive.symbols import a, l, r, t
from spin2.derive.system.bianchi import bianchi_components, split
from spin2.derive.system.geometry import null_tetrad, spin_coefficients
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.theorems import equations, laws
from spin2.derive.theorems.boundary import infinities
from spin2.derive.theorems.checking.claims import examine
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.derive.theorems.printed import data as printed_data
from spin2.derive.theorems.printed import formulas as printed
from spin2.errors import BuildError
from spin2.verification import checking, reference


def expect(gauge, failing, passing):
    verification = spin2.verify(gauge, [*failing, *passing])
    results = {outcome.name: outcome.result for outcome in verification.outcomes}
    assert {name for name, result in results.items() if result == "failed"} == set(failing), str(verification)
    assert "undecided" not in results.values() and not verification


def test_a_sign_in_a_spin_coefficient(monkeypatch):
    def spin(tetrad):
        right = spin_coefficients(tetrad)
        return replace(right, epsilon=-right.epsilon)

    @cache
    def system(family):
        return split(bianchi_components(null_tetrad(family), spin(null_tetrad(family))))

    monkeypatch.setattr(checking, "DERIVATION", Derivation(spin=spin, system=system))
    failing = ["geometry.connection", "geometry.frame", "equations.evolution", "equations.constraints"]
    failing += ["equations.propagation", "transform.gauge", "solutions.paper", "theorems.transport"]
    expect(
        "semi",
        [*failing, "theorems.theorem-1"],
        ["geometry.metric", "geometry.tetrad", "equations.hyperbolicity"],
    )


def test_a_wrong_a_k(monkeypatch, capsys):
    def ladder(l):
        return ladder_values(l) | {a[3]: sp.sqrt(l * (l + 1) - 1)}

    monkeypatch.setattr(checking, "DERIVATION", Derivation(ladder=ladder))
    failing = ["equations.evolution", "equations.constraints", "equations.propagation", "solutions.paper"]
    failing += ["theorems.transport", "theorems.theorem-1", "examples.exact-data", "geometry.harmonics"]
    failing += ["equations.origin-equivalence"]  # each equation is still a mix of D_k and N_k
    expect("semi", failing, ["geometry.connection", "equations.hyperbolicity", "examples.deltas"])
    assert main(["verify", "-q", "solutions.paper", "geometry.tetrad"]) == 1
    assert re.fullmatch(
        r"solutions.paper +FAILED .* leaves .*\n3 of 4 claims passed.*\n", capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("family", "theorems"),
    [("semi", ["theorem-1", "theorem-2", "theorem-3"]), ("full", ["theorem-4", "theorem-5"])],
)
def test_a_wrong_weight_in_a_moment(monkeypatch, family, theorems):
    def wrong(family):
        first, second, *others = quadrature(family).weights
        return replace(quadrature(family), weights=(first, second * (2 - r) ** 2, *others))

    monkeypatch.setattr(checking, "DERIVATION", Derivation(quadrature=wrong))
    failing = [f"theorems.{name}" for name in ("moments", *theorems)] + ["examples.deltas"]
    expect(family, failing, ["theorems.transport", "examples.exact-data"])


def test_a_wrong_power_between_gauges(monkeypatch):
    right = laws.field_factor
    monkeypatch.setattr(laws, "field_factor", lambda old, new: right(old, new) * new.kappa / old.kappa)
    expect("semi", ["transform.gauge"], ["transform.radiation"])


def test_the_reduction_of_the_paper_at_the_origin(monkeypatch):
    monkeypatch.setattr(equations, "origin_reduction", lambda components: split(components).evolution)
    expect("full", ["equations.origin-equivalence", "equations.origin-symmetry"], ["equations.evolution"])


def test_a_wrong_weight_in_a_closed_form(monkeypatch):
    right = solutions.potential_weights
    monkeypatch.setattr(solutions, "potential_weights", lambda l, s=2: right(l, s)[:: 1 if l < 6 else -1])
    expect("full", ["solutions.whole"], ["equations.evolution"])


def failed_steps(gauge, name):
    (outcome,) = spin2.verify(gauge, name).outcomes
    assert outcome.result == "failed", str(outcome)
    return [step.label for step in outcome.findings if step.level == outcome.level]


@pytest.mark.parametrize("theorem", ["theorem-1", "theorem-3"])
def test_constants_that_are_not_independent_for_one_l(monkeypatch, theorem):
    C4 = printed_data.C4
    fields = [field.subs(C4, (l - 5) * C4) for field in printed_data.SOLUTION["semi"]]
    monkeypatch.setitem(printed_data.SOLUTION, "semi", fields)
    (step,) = failed_steps("semi", theorem)
    assert "constants" in step


@pytest.mark.parametrize(
    ("fault", "step"),
    [
        ({"retarded": FULL.retarded / (1 + FULL.retarded**2)}, "-u is infinite on the cylinder"),
        ({"scri": FULL.scri * (1 + r) / 2}, "future scri ends at timelike infinity"),
    ],
)
def test_an_infinity_that_is_none(monkeypatch, fault, step):
    monkeypatch.setattr("spin2.derive.theorems.boundary.null_tetrad", lambda _: null_tetrad(FULL))
    outcome = examine(infinities, SpecialisedSystem(Derivation(), Chart(replace(FULL, **fault))))
    assert step in [finding.label for finding in outcome.findings if finding.level.name == "FAILED"]


def test_a_gauge_that_has_not_the_printed_scri(monkeypatch):
    monkeypatch.setattr(printed, "FULL_HORIZONTAL", Chart(FULL, printed.c, sp.atanh(t) / 21))
    assert failed_steps("full", "infinities") == ["t on scri, full-horizontal"]


@pytest.mark.parametrize("family", ["semi", "full"])
def test_a_time_along_scri_that_is_no_bondi_time(monkeypatch, family):
    """Wherever it is read off, so that it still equals itself."""
    for name in "scri_time", "at_scri":
        right = getattr(laws, name)

        def doubled(family, *rest, right=right):
            is_time = len(rest) == 1 or rest[0] in (family.advanced, family.retarded)
            return (1 + is_time) * right(family, *rest)

        monkeypatch.setattr(laws, name, doubled)
    assert failed_steps(family, "radiation") == ["Bondi time on past scri", "Bondi time on future scri"]


@pytest.mark.parametrize(
    ("factors", "steps"),
    [
        ((1, 1, -1), {"psi_2", "l = 2"}),  # a sign
        ((2, 2, 2), {"l = 2"}),  # a common scale, which the transport equations cannot see
        ((r, r, r), {"psi_1", "psi_2", "psi_3", "l = 2"}),  # a common function, which their sources cannot
    ],
)
def test_a_wrong_factor_to_news_or_strain(monkeypatch, factors, steps):
    right = laws.radiation_factors
    monkeypatch.setattr(laws, "DEGREES", [2])
    monkeypatch.setattr(
        laws, "radiation_factors", lambda *x: [y * z for y, z in zip(factors, right(*x), strict=True)]
    )
    assert {label[:5] for label in failed_steps("semi", "strain")} == steps


@pytest.mark.parametrize(
    ("method", "fault", "step"),
    [
        ("to_level", lambda x: (x[0] * (1 + 1e-9), x[1]), "u and v in the level gauge"),
        ("time", lambda x: x * (1 + 1e-9), "the inverse of f"),
        (
            "geometry",
            lambda x: replace(x, degeneracy_time=x.degeneracy_time + float("inf")),
            "the end of hyp",
        ),
    ],
)
def test_a_fault_in_a_kernel_s_geometry(monkeypatch, method, fault, step):
    right = getattr(Kernel, method)
    monkeypatch.setattr(Kernel, method, lambda *arguments: fault(right(*arguments)))
    assert any(label.startswith(step) for label in failed_steps("diagonal", "kernel.geometry"))


def changed(source, function, assignment):
    """Scale, by 1 + 1e-9, the first coefficient that is assigned so in this function."""
    pattern = rf"(?s)( {function}\(.*?{re.escape(assignment)} = )([^#\n]+)"
    edited, count = re.subn(pattern, r"\1(1.0 + 1e-9)*(\2)", source, count=1)
    assert count == 1
    return edited


@pytest.mark.parametrize(
    "edits",
    [
        {
            "evolution": ("rhs", "dt_psi[2]"),
            "transport": ("transport", "future.source[1]"),
            "geometry": ("geometry", "out.from_data"),
        },
        {
            "rk4": ("evolve_row", "rate_1"),
            "constraints": ("constraints", "Q[1]"),
            "origin": ("origin_coefficients", "out.value[0][1]"),
        },
    ],
)
def test_a_changed_coefficient_in_a_kernel(monkeypatch, edits):
    source, loop = build("diagonal").source.read_text(), emitted(EMITTER, "emit_rk4", "semi", False)
    for name, place in edits.items():
        source, loop = (source, changed(loop, *place)) if name == "rk4" else (changed(source, *place), loop)
    kernel = Kernel(load_library(library_of(source)[0]))
    vars(kernel)["rk4_module"] = load_library(library_of(loop)[0])
    monkeypatch.setattr(reference, "load_kernel", lambda *_: kernel)
    others = {"evolution", "transport", "geometry", "rk4", "constraints", "origin"} - edits.keys()
    expect("diagonal", *([f"kernel.{name}" for name in names] for names in (edits, others)))


def test_a_kernel_that_cannot_be_built_is_undecided(monkeypatch, capsys):
    def no_compiler(*_):
        raise BuildError("there is no compiler")

    monkeypatch.setattr(reference, "load_kernel", no_compiler)
    assert main(["verify", "--gauge", "diagonal", "kernel.rk4", "tetrad"]) == 1
    assert re.search(
        "tetrad +proved.*\nkernel.rk4 +UNDECIDED .*there is no compiler", capsys.readouterr().out
    )
