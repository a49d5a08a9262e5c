"""The outcome of a reproduction: as a value, as an index page and as a table."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import jinja2

from spin2 import __version__
from spin2.cache import shipped_folder
from spin2.outputs import Kind, marked
from spin2.paper.items import AGREES, DIFFERS, EXPLAINED, Comparison, Item
from spin2.replacing import replacing

PAGE = Kind("an index of the paper", marked(rb"<title>The paper's tables and figures, recomputed</title>"))
NUMBERS = Kind("a table of the paper's numbers", marked(rb"^where,quantity,printed,ours,"))


@dataclass(frozen=True, repr=False)
class Reproduction:
    """The paper's numbers beside ours. It prints those that differ, with the reason.

    Attributes:
        index: The page that shows every table and figure.
        comparisons: Pairs of a table's or figure's label and a number of it, with `name`, `printed`, `ours`
            and `verdict`.
    """

    index: Path
    comparisons: tuple[tuple[str, Comparison], ...]

    @property
    def ok(self) -> bool:
        """Whether every difference from the paper has a known reason."""
        return all(row.verdict != DIFFERS for _, row in self.comparisons)

    def __repr__(self) -> str:
        agreeing = sum(row.verdict == AGREES for _, row in self.comparisons)
        lines = [f"{agreeing} of {len(self.comparisons)} printed numbers agree with ours."]
        for label, row in self.comparisons:
            if not row.agrees:
                why = row.remark if row.verdict == EXPLAINED else "NO REASON IS KNOWN"
                lines.append(f"{label}, {row.name}: printed {row.printed}, ours {row.ours} ({why})")
        return "\n".join(lines)


def file_stem(label: str) -> str:
    """figure-02 for "Figure 2", so that the files sort in the paper's order."""
    kind, _, number = label.lower().partition(" ")
    return f"{kind}-{number.zfill(2) if number.isdigit() else number}".rstrip("-")


def write_numbers(path: Path, reproduction: Reproduction) -> None:
    """One row of CSV for each printed number."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["where", "quantity", "printed", "ours", "verdict", "remark"])
        for label, c in reproduction.comparisons:
            table.writerow([label, c.name, c.printed, c.ours, c.verdict, "" if c.agrees else c.remark])


def index_page(items: Mapping[str, Item], reproduction: Reproduction, quick: bool) -> str:
    """HTML that refers to the figures by their `file_stem`."""
    text = (shipped_folder("templates") / "documents/index.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    summary = str(reproduction).splitlines()
    return template.render(items=items, summary=summary, quick=quick, stem=file_stem, version=__version__)
