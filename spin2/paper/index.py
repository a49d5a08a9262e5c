"""What a reproduction found: as a value, as an index page and as a table."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import jinja2

from spin2 import __version__
from spin2.cache import shipped_folder
from spin2.paper.items import AGREES, DIFFERS, EXPLAINED, Comparison, Item
from spin2.replacing import replacing

LEFT_OUT = "the solver on the sphere needs the package ducc0: pip install ducc0"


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


def write_numbers(path: Path, reproduction: Reproduction) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["where", "quantity", "printed", "ours", "verdict", "remark"])
        for label, c in reproduction.comparisons:
            table.writerow([label, c.name, c.printed, c.ours, c.verdict, "" if c.agrees else c.remark])


def index_page(items: Mapping[str, Item], reproduction: Reproduction, quick: bool) -> str:
    text = (shipped_folder("templates") / "index.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    summary = str(reproduction).splitlines()
    return template.render(items=items, summary=summary, quick=quick, stem=file_stem, version=__version__)
