"""`spin2 verify`: selection, output and refusals."""

import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spin2.cli import main
from spin2.derive.gauge import Gauge
from spin2.derive.theorems.catalogue import symbolic_claims
from spin2.derive.theorems.checking.claims import Outcome
from spin2.derive.theorems.checking.findings import Finding, Level
from spin2.latex import escape, prose
from spin2.verification.results import Verification

CLAIMS = symbolic_claims()
HOSTILE = r"\input{marker} ^^5cinput{marker} }$ & # % ~ _ \end{document} κ" + "\n\n[1]"


def listed(capsys, *words):
    assert main(["verify", "--list", *words]) == 0
    return [line.split()[0] for line in capsys.readouterr().out.splitlines()]


def test_selection_by_name(capsys):
    assert listed(capsys, "Theorem_2", "lemma-1") == ["theorems.lemma-1", "theorems.theorem-2"]
    assert listed(capsys, "geometry.metric") == [
        f"geometry.metric.{name}" for name in ("semi", "full", "gauss")
    ]
    assert listed(capsys, "theorem-?", "--family", "full") == ["theorems.theorem-4", "theorems.theorem-5"]
    assert listed(capsys, "evolution", "--gauge", "diagonal") == ["equations.evolution", "kernel.evolution"]
    assert "theorems.theorem-1" not in listed(capsys, "--gauge", "diagonal")
    assert {".".join(name.split(".")[:2]) for name in listed(capsys)} == {c.name for c in CLAIMS}


def test_results_go_to_standard_output_and_progress_to_standard_error(capsys, tmp_path):
    assert main(["verify", "geometry.tetrad.semi", "theorem-1", "--json", str(tmp_path / "out.json")]) == 0
    out, err = capsys.readouterr()
    tetrad, theorem, summary = out.splitlines()
    assert re.fullmatch("geometry.tetrad.semi +proved +exact reduction to zero", tetrad)
    assert "identities proved" in theorem and "assumed: " in theorem
    assert summary == "2 of 2 claims passed: 1 proved, 1 with identities proved"
    assert "theorems: 1 of 2 claims done" in err
    document = json.loads((tmp_path / "out.json").read_text())
    assert document["passed"] and [claim["result"] for claim in document["claims"]] == [
        "proved",
        "identities proved",
    ]


def test_a_verification_shows_its_faults_in_a_few_lines_and_as_a_table():
    good, bad = (
        Outcome("a.b", "<b>", (Finding("step", level, "how"),)) for level in (Level.PROVED, Level.FAILED)
    )
    verification = Verification("semi", (good,) * 40 + (bad,) * 9)
    heading, summary, *faults, more = repr(verification).splitlines()
    assert "semi" in heading and "40 of 49" in summary and more.strip() == "and 4 more"
    assert faults == ["  FAILED a.b: step: how"] * 5
    page = ElementTree.fromstring(f"<div>{verification._repr_html_().replace('<br>', '')}</div>")
    assert (len(page.findall("table/tr")), len(page.findall("details/table/tr"))) == (9, 40)
    assert page.find("table/tr")[2].text == "<b>"


def test_json_alone_on_standard_output(capsys):
    assert main(["verify", "kernel.transport", "--gauge", "full-horizontal", "--json", "-"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["gauge"]["f"] == "atanh(t)/20"
    assert max(step["error"] for step in document["claims"][0]["steps"]) < 1e-13


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("theorem2", "Did you mean 'theorem-2'"),
        ("kernel", "needs a gauge"),
        ("theorem-4 --gauge diagonal", "no claim of the family 'semi'"),
        ("--family semi --kappa 1-r**2/2", "simple zero"),
        ("--family full --f 2*t", "needs --kappa"),
        ("--report out.pdf", "a name in .tex"),
        ("--json .", "folder"),
        ("--json out.tex --report out.tex", "different files"),
        ("--list --json out.json", "checks nothing"),
        ("--H z", "--solution only"),
        ("--solution", "belongs to a gauge"),
        ("--check absent.toml --gauge diagonal", "cannot read absent.toml"),
    ],
)
def test_refusals(capsys, monkeypatch, tmp_path, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(["verify", *words.split()]) == 2
    out, err = capsys.readouterr()
    assert message in err and not out and not list(tmp_path.iterdir())


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.text(max_size=4) | st.sampled_from([*HOSTILE, "input", "psi", "_0", "^(k-1)", "^-"])).map(
        "".join
    )
)
def test_text_never_becomes_a_command(text):
    harmless = (
        r"\\(textbackslash|textasciicircum|textasciitilde|textquotedbl)\{\}|\\[#$%&_{}]|\$[<>|]\$|\{[][*]\}"
    )
    commands = "alpha|chi|epsilon|gamma|kappa|mu|pi|psi|rho|zeta|Psi|Theta|hat r|bar m|eth|le|ge|pm|sin"
    symbols = r"\$\{(\\(" + commands + r")|[A-Za-z)])\}([_^]\{(\\prime |\\pm|[-+a-z0-9])+\})*\$"
    assert not re.search(r"[\\{}$&#%^_~\n]|[^ -~]", re.sub(harmless, "", escape(text)))
    assert not re.search(r"[\\{}$&#%^_~\n]|[^ -~]", re.sub(f"{harmless}|{symbols}", "", prose(text)))


def test_symbols_in_prose():
    assert prose("psi_k' <= Theta^-3, kappas") == r"${\psi}_{k}^{\prime }$ ${\le}$ ${\Theta}^{-3}$, kappas"


def pdflatex(path):
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]
    return done.stdout


def test_the_report_of_every_family(tmp_path):
    assert main(["verify", "-q", "geometry.tetrad", "--report", str(tmp_path / "report.tex")]) == 0
    text = (tmp_path / "report.tex").read_text()
    for title in (
        "Metric",
        "Tetrad",
        "Spin coefficients",
        "Evolution equations",
        "Constraints",
        "Conditions on the data",
    ):
        assert text.count(rf"\subsection{{{title}}}") == 3
    assert "$p$ & none & 3 & 3, 4 & 3, 4, 5 & 3, 4, 5, 6" in text and "geometry.tetrad.full" in text
    if shutil.which("pdflatex"):
        pdflatex(tmp_path / "report.tex")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_report_with_every_statement_and_hostile_text_compiles(tmp_path):
    (tmp_path / "marker.tex").write_text(r"\errmessage{the text was run}")
    failure = (Finding(HOSTILE, Level.FAILED, HOSTILE),)
    outcomes = [Outcome(c.name, f"{c.statement} {c.assumes}", failure) for c in CLAIMS]
    gauge = Gauge("semi", "w*(1-r)", name=HOSTILE[:16], parameters=(("w", "1"),))
    (tmp_path / "report.tex").write_text(Verification(gauge, tuple(outcomes)).latex(), encoding="ascii")
    assert "marker.tex" not in pdflatex(tmp_path / "report.tex")
