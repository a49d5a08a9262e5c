import csv
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread

import spin2
from spin2.cli import main
from spin2.paper import diagrams, peaks, reproduce, solver
from spin2.paper.data_sets import Table
from spin2.paper.items import AGREES, DIFFERS, EXPLAINED, Item, to_last_digit


def test_every_table_and_figure_is_made_and_only_the_known_misprints_differ(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", "--quick", "-o", "paper"]) == 0
    page = ElementTree.parse("paper/index.html").getroot()
    headings = {heading.text for heading in page.iter("h2")}
    assert headings == {
        *(f"Figure {n}" for n in range(1, 19)),
        *(f"Table {n}" for n in ("I", "II", "III", "IV")),
        "Appendix",
    }
    pictures = [imread(f"paper/{image.get('src')}") for image in page.iter("img")]
    assert len(pictures) == 18
    assert all(picture[..., :3].std() > 0.05 for picture in pictures)
    with open("paper/numbers.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert sum(row["where"].startswith("Table") for row in rows) == 4 * 18
    differing = [row["where"] for row in rows if row["verdict"] != AGREES]
    assert differing == ["Table II"] * 2 + ["Figure 11"] + ["Figure 12"] * 2 + ["Appendix"] * 2
    cells = {cell.text for cell in page.iter("td")}
    assert all({row["printed"], row["ours"]} <= cells for row in rows)


def test_a_number_that_differs_for_no_known_reason_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(reproduce, "contents", lambda quick: {"Table IV": lambda: solver.table(4)})
    errors, rates = solver.PRINTED[4, 1]
    monkeypatch.setitem(solver.PRINTED, (4, 1), (errors.replace("-20.31", "-20.34"), rates))
    assert main(["reproduce", "-o", str(tmp_path)]) == 1
    assert "printed -20.34, ours -20.31" in capsys.readouterr().out
    assert DIFFERS in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_a_full_reproduction_also_writes_pdf(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "contents", lambda quick: {"Figure 2": lambda: diagrams.gauges(2)})
    assert spin2.reproduce(tmp_path).ok
    names = {file.name for file in tmp_path.iterdir()}
    assert names == {"index.html", "numbers.csv", "figure-02.png", "figure-02.pdf"}


def test_a_file_is_not_taken_for_the_folder(tmp_path):
    (tmp_path / "paper").write_text("mine")
    with pytest.raises(spin2.InputError, match="not a folder"):
        spin2.reproduce(tmp_path / "paper")


@pytest.mark.parametrize("name", ["index.html", "numbers.csv", "figure-02.png"])
def test_a_file_of_the_users_is_kept_and_one_of_ours_is_replaced(name, tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "contents", lambda quick: {"Figure 2": lambda: Item("", Figure((1, 1)))})
    (tmp_path / name).write_text("mine")
    with pytest.raises(spin2.InputError, match="would be overwritten"):
        spin2.reproduce(tmp_path, quick=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
    assert main(["reproduce", "--quick", "--force", "-o", str(tmp_path)]) == 0
    assert spin2.reproduce(tmp_path, quick=True).index.exists()


@given(st.floats(-100, 100), st.integers(1, 10))
def test_a_rounded_number_agrees_and_one_that_is_two_units_off_does_not(value, decimals):
    printed, off = f"{value:.{decimals}f}", value + 2 * 10.0**-decimals
    assert to_last_digit("", printed, value).verdict == AGREES
    assert to_last_digit("", printed, off).verdict == DIFFERS
    misprint = f"{off:.{decimals}f}", "a misprint"
    assert to_last_digit("", printed, off, *misprint).verdict == EXPLAINED
    assert to_last_digit("", printed, off + 2 * 10.0**-decimals, *misprint).verdict == DIFFERS


def test_a_known_misprint_excuses_no_wrong_number_of_ours(monkeypatch):
    errors = np.array([solver.PRINTED[2, k][0].split() for k in (1, 1, 1, 1, 4)], float).T
    errors[3:, 4] -= 0.1, 0.2  # so the two misprinted rates are off by 0.1
    monkeypatch.setattr(solver, "convergence_table", lambda _: Table([SimpleNamespace(cfl=1)] * 5, errors))
    assert [row.verdict for row in solver.table(2).comparisons[-2:]] == [DIFFERS] * 2
    wrong = SimpleNamespace(weights=np.array([1, -3.6056, 2.6056]))
    monkeypatch.setattr(peaks, "designed_data", lambda *_: wrong)
    monkeypatch.setattr(peaks, "_bumps", lambda family, l, caption, comparisons: comparisons)
    assert {row.verdict for row in peaks.semi_bumps() + peaks.full_bumps()} == {DIFFERS}
