"""`spin2.reproduce`: every table and figure of the paper, in one folder with an index page."""

import csv
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import jinja2
from tqdm import tqdm

from spin2 import __version__
from spin2.cache import PACKAGE
from spin2.errors import InputError
from spin2.files.plots.style import save_figure, styled
from spin2.files.replacing import replacing
from spin2.paper import diagrams, evolutions, peaks, polynomials, solver
from spin2.paper.items import AGREES, DIFFERS, EXPLAINED, Comparison, Item

ON_THE_SPHERE = (*(f"Figure {n}" for n in range(8, 13)), "Table I", "Table II", "Table III", "Table IV")
LEFT_OUT = "the solver on the sphere needs the package ducc0: pip install 'spin2[sphere]'"


def contents(quick: bool) -> dict[str, Callable[[], Item]]:
    """In the paper's order."""
    return {
        "Figure 1": diagrams.semi_compactified,
        "Figure 2": diagrams.full_diagonal,
        "Figure 3": diagrams.full_horizontal,
        "Figure 4": peaks.semi_deltas,
        "Figure 5": peaks.full_deltas,
        "Figure 6": polynomials.profiles,
        "Figure 7": polynomials.data_set,
        "Figure 8": solver.semi_solver,
        "Table I": partial(solver.table, 1),
        "Table II": partial(solver.table, 2),
        "Figure 9": solver.full_solver,
        "Table III": partial(solver.table, 3),
        "Figure 10": solver.full_solver_from_the_middle,
        "Table IV": partial(solver.table, 4),
        "Figure 11": peaks.semi_bumps,
        "Figure 12": peaks.full_bumps,
        "Figure 13": diagrams.lost_hyperbolicity,
        "Figure 14": diagrams.passage,
        "Figure 15": partial(evolutions.exact_solution, quick),
        "Figure 16": partial(evolutions.constraints, quick),
        "Figure 17": partial(evolutions.reflected_wave, quick),
        "Figure 18": partial(evolutions.polynomial_wave, quick),
        "Appendix": polynomials.appendix,
    }


@dataclass(frozen=True)
class Reproduction:
    index: Path
    comparisons: tuple[tuple[str, Comparison], ...]  # each with its table or figure
    left_out: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether nothing is left out, and every difference from the paper has a known reason."""
        return not self.left_out and all(found.verdict != DIFFERS for _, found in self.comparisons)

    def __str__(self) -> str:
        agreeing = sum(found.verdict == AGREES for _, found in self.comparisons)
        lines = [f"{agreeing} of {len(self.comparisons)} printed numbers agree with ours."]
        for label, found in self.comparisons:
            if not found.agrees:
                why = found.remark if found.verdict == EXPLAINED else "NO REASON IS KNOWN"
                lines.append(f"{label}, {found.name}: printed {found.printed}, ours {found.ours} ({why})")
        if self.left_out:
            lines.append(f"Left out: {', '.join(self.left_out)}; {LEFT_OUT}")
        return "\n".join(lines)


def file_stem(label: str) -> str:
    kind, _, number = label.lower().partition(" ")
    return f"{kind}-{number.zfill(2) if number.isdigit() else number}".rstrip("-")


@styled
def reproduce(folder: str | os.PathLike[str], *, quick: bool = False, progress: bool = False) -> Reproduction:
    """Recompute the paper's tables and figures, and write index.html, numbers.csv and a PNG and PDF of each.

    `quick` evolves on coarser grids and writes no PDF. It compares the same numbers.
    """
    folder = Path(folder).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is a file, not a folder")
    endings = ("png",) if quick else ("png", "pdf")
    left_out = () if find_spec("ducc0") else ON_THE_SPHERE
    items = {}
    with replacing(folder / "index.html") as index:  # first, so that a bad folder is refused at once
        layout = "reproducing {n} of {total} |{bar}| {elapsed}"
        for label, compute in tqdm(
            contents(quick).items(), disable=None if progress else True, bar_format=layout
        ):
            items[label] = item = Item(f"Left out: {LEFT_OUT}") if label in left_out else compute()
            for ending in endings if item.figure else ():
                save_figure(item.figure, folder / f"{file_stem(label)}.{ending}", 120 if quick else 200)
        pairs = tuple((label, found) for label, item in items.items() for found in item.comparisons)
        reproduction = Reproduction(folder / "index.html", pairs, left_out)
        write_numbers(folder / "numbers.csv", reproduction)
        index.write_text(index_page(items, reproduction, quick), encoding="utf-8")
    return reproduction


def write_numbers(path: Path, reproduction: Reproduction) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["where", "quantity", "printed", "ours", "verdict", "remark"])
        for label, c in reproduction.comparisons:
            table.writerow([label, c.name, c.printed, c.ours, c.verdict, "" if c.agrees else c.remark])


def index_page(items: Mapping[str, Item], reproduction: Reproduction, quick: bool) -> str:
    text = (PACKAGE / "templates" / "index.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    summary = str(reproduction).splitlines()
    return template.render(items=items, summary=summary, quick=quick, stem=file_stem, version=__version__)
