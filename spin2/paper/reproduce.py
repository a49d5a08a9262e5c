"""`spin2.reproduce`: every table and figure of the paper, in one folder with an index page."""

import os
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from tqdm import tqdm

from spin2.errors import InputError
from spin2.outputs import check_output
from spin2.paper import diagrams, evolutions, peaks, polynomials, solver
from spin2.paper.index import NUMBERS, PAGE, Reproduction, file_stem, index_page, write_numbers
from spin2.paper.items import Item
from spin2.plots.style import check_figure, save_figure, styled
from spin2.replacing import replacing


def contents(quick: bool) -> dict[str, Callable[[], Item]]:
    """In the paper's order."""
    return {
        "Figure 1": partial(diagrams.gauges, 1),
        "Figure 2": partial(diagrams.gauges, 2),
        "Figure 3": partial(diagrams.gauges, 3),
        "Figure 4": peaks.semi_deltas,
        "Figure 5": peaks.full_deltas,
        "Figure 6": polynomials.profiles,
        "Figure 7": polynomials.data_set,
        "Figure 8": partial(solver.runs_of_table, 1),
        "Table I": partial(solver.table, 1),
        "Table II": partial(solver.table, 2),
        "Figure 9": partial(solver.runs_of_table, 3),
        "Table III": partial(solver.table, 3),
        "Figure 10": partial(solver.runs_of_table, 4),
        "Table IV": partial(solver.table, 4),
        "Figure 11": peaks.semi_bumps,
        "Figure 12": peaks.full_bumps,
        "Figure 13": partial(diagrams.gauges, 13),
        "Figure 14": diagrams.passage,
        "Figure 15": partial(evolutions.exact_solution, quick),
        "Figure 16": partial(evolutions.constraints, quick),
        "Figure 17": partial(evolutions.reflected_wave, quick),
        "Figure 18": partial(evolutions.polynomial_wave, quick),
        "Appendix": polynomials.appendix,
    }


@styled
def reproduce(
    folder: str | os.PathLike[str], *, quick: bool = False, progress: bool = False, overwrite: bool = False
) -> Reproduction:
    """Recompute the paper's tables and figures, and write index.html, numbers.csv and a PNG and PDF of each.

    Args:
        folder: Where to write. It is made if need be.
        quick: Evolve on coarser grids, and write no PDF. The same numbers are compared.
        progress: Whether to show a bar on a terminal.
        overwrite: Replace any files of these names, and not only those of an earlier reproduction.
    """
    folder = Path(folder).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is a file, not a folder")
    endings, dpi = (["png"], 120) if quick else (["png", "pdf"], 200)
    table, items = contents(quick), {}
    files = {label: [folder / f"{file_stem(label)}.{ending}" for ending in endings] for label in table}
    check_output(folder / "index.html", PAGE, overwrite)
    check_output(folder / "numbers.csv", NUMBERS, overwrite)
    for path in chain(*files.values()):
        check_figure(path, overwrite)
    with replacing(folder / "index.html") as index:  # a bad folder is refused at once
        layout = "reproducing {n} of {total} |{bar}| {elapsed}"
        for label, compute in tqdm(table.items(), disable=None if progress else True, bar_format=layout):
            items[label] = item = compute()
            if item.figure is not None:
                for path in files[label]:
                    save_figure(item.figure, path, dpi, overwrite)
        pairs = tuple((label, row) for label, item in items.items() for row in item.comparisons)
        reproduction = Reproduction(folder / "index.html", pairs)
        write_numbers(folder / "numbers.csv", reproduction)
        index.write_text(index_page(items, reproduction, quick), encoding="utf-8")
    return reproduction
