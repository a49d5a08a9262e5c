"""Asking for an exact solution, and checking one's own."""

import pytest
import sympy as sp
from precise_solutions import evaluate_semi, evaluate_whole

import spin2
from spin2.cli import main
from spin2.derive.solutions.potentials import z
from spin2.derive.symbols import r, t

PAPER = [
    "kappa^3 * (rhat + kappa*t)^4 / rhat^5",
    "-2 * kappa^3 * (rhat - kappa*t) * (rhat + kappa*t)^3 / rhat^5",
    "sqrt(6) * kappa^3 * (rhat^2 - kappa^2*t^2)^2 / rhat^5",
    "-2 * kappa^3 * (rhat - kappa*t)^3 * (rhat + kappa*t) / rhat^5",
    "kappa^3 * (rhat - kappa*t)^4 / rhat^5",
]
ZEROS = "".join(f"psi{k} = 0\n" for k in range(1, 5))


def failed(verification):
    return [outcome.name for outcome in verification.outcomes if not outcome.passed]


@pytest.mark.parametrize(
    ("gauge", "request_"),
    [
        ("--family semi", "paper"),
        ("--gauge diagonal", "-l 3 --H exp(1-z) --J z**2"),
        ("--gauge diagonal", "polynomial"),
        ("--gauge horizontal", "sin6"),
        ("--family full", "sin2"),
    ],
)
def test_a_printed_solution_passes_the_check(capsys, tmp_path, gauge, request_):
    assert main(["verify", *gauge.split(), "--solution", *request_.split()]) == 0
    text, path = capsys.readouterr().out, tmp_path / "mine.toml"
    path.write_text(text)
    assert main(["verify", *gauge.split(), "--check", str(path)]) == 0
    assert "checked" not in capsys.readouterr().out
    path.write_text(text.replace('psi4 = "', 'psi4 = "1e-30*r + '))
    assert main(["verify", *gauge.split(), "--check", str(path)]) == 1


def test_a_fault_is_found_in_the_equations_that_hold_it():
    wrong = [*PAPER[:4], f"2 * {PAPER[4]}"]
    assert spin2.check_solution("semi", PAPER, l=2)
    assert failed(spin2.check_solution("diagonal", wrong, l=2)) == [
        "solution.evolution-3",
        "solution.evolution-4",
        "solution.constraint-3",
    ]
    assert len(failed(spin2.check_solution("diagonal", PAPER, l=3))) == 8


def test_sympy_expressions_with_arbitrary_functions_and_constants():
    solution = spin2.exact_solution("horizontal")
    assert "H_4(" in str(solution) and "J_4(" in str(solution)
    own = {t: sp.Symbol("t"), r: sp.Symbol("r")}
    fields = [0.5 * sp.Symbol("A") * field.xreplace(own) for field in solution.psi]
    fields[2] = fields[2].expand()
    verification = spin2.check_solution("horizontal", fields, l=2)
    assert {outcome.result for outcome in verification.outcomes} == {"proved"}
    assert spin2.check_solution("diagonal", spin2.exact_solution("semi", "paper"))
    named = spin2.exact_solution("horizontal", H=sp.Function("h")(sp.Symbol("z")))
    assert spin2.check_solution("horizontal", named)
    fields[0] += sp.Function("H")(own[r] - own[t])
    assert "solution.evolution-0" in failed(spin2.check_solution("horizontal", fields, l=2))


def test_the_solution_that_is_regular_at_the_origin():
    fields = spin2.exact_solution("full-diagonal", l=3, G="exp(-z**2)").psi
    kappa, level = sp.cos(sp.pi / 8), 3 * sp.pi / 4  # of the two gauges, at r = 1/4
    expected = evaluate_whole(3, sp.exp(-(z**2)), float(kappa * 2 / 3 / level), 0.25)
    ours = [
        field.xreplace({t: sp.Rational(1, 3), r: sp.Rational(1, 4)}) * (level / kappa) ** 3
        for field in fields
    ]
    assert list(map(float, ours)) == pytest.approx(list(map(float, expected)), 1e-12)


def test_a_solution_in_another_gauge_is_the_same_field():
    x, time = sp.Rational(1, 2), sp.Rational(3, 4)
    fields = spin2.exact_solution("diagonal", l=3, H=sp.exp(-sp.Symbol("z")), J="z**6").psi
    horizontal = evaluate_semi(3, sp.exp(-z), z**6, float(time / (1 + x)), float(x))
    ours = [float(field.xreplace({t: time, r: 1 - x}) * (1 + x) ** 3) for field in fields]
    assert ours == pytest.approx(list(map(float, horizontal)), 1e-13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("l = 2\n" + ZEROS, "lacks psi0"),
        ("l = 1\npsi0 = 0\n" + ZEROS, "at least 2"),
        ("l = 2\nm = 0\npsi0 = 0\n" + ZEROS, "'m' is unknown"),
        ("l = 2\npsi0 = 'Piecewise((1, rhat > 5), (0, True))'\n" + ZEROS, "one smooth piece"),
        ("l = 2\npsi0 = 't'\non_scri = true\n" + ZEROS, "in psi0"),
        ("l = 2\npsi0 = 0\non_scri = 'no'\n" + ZEROS, "true or false"),
        ('l = 2\npsi0 = \'open("made", "w")\'\n' + ZEROS, "in psi0"),
    ],
)
def test_a_bad_file_is_refused(capsys, monkeypatch, tmp_path, text, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(text)
    assert main(["verify", "--gauge", "diagonal", "--check", "mine.toml", "--json", "out.json"]) == 2
    error = capsys.readouterr().err
    assert "mine.toml" in error and message in error
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


@pytest.mark.parametrize(
    ("gauge", "options", "message"),
    [
        ("full", {"H": "z"}, "semi-compactified"),
        ("semi", {"H": "z", "G": "z"}, "do not go with G"),
        ("semi", {"H": "t"}, "in H"),
        ("semi", {"l": 1000}, "up to l = "),
        ("semi", {"kind": "paper", "l": 3}, "for l = 2"),
        ("full", {"kind": "paper"}, "family 'semi'"),
        ("semi", {"kind": "kerr"}, "the kind of solution must be"),
    ],
)
def test_a_bad_request_is_refused(gauge, options, message):
    with pytest.raises(spin2.InputError, match=message):
        spin2.exact_solution(gauge, **options)
