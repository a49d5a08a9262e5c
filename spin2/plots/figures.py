"""`spin2.plot`, and the table of all kinds of figure."""

import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from spin2.derive.background import Spacetime
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.gauge_files import as_gauge, gauge_names
from spin2.plots import black_hole, diagram, fields, overlay, peeling, penrose, spacetime, waveforms
from spin2.plots.style import RED, Page, check_figure, mode_name, save_figure, styled
from spin2.plots.view import PARTS, View
from spin2.records import Result, substitution
from spin2.values import choice, integers, number, of_kind

DPI = (30, 1200)
_AT_A_WALL = {True: " ingoing, and its echo {} outgoing", False: ", which the wall exchanges with {}"}

# What a figure can need, in the words that say so when it is lacking.
SUBJECT, RESULT, FLAT, HOLE = "a result or a gauge", "one result", "flat space", "a black hole"
INSIDE = "the fields inside the spacetime: an evolution with three `slices` or more, loaded with them"
ORIGIN, WHOLE_FIELD = "the origin, as a fully compactified gauge has", "no choice of `components`"
OUTSIDE = "the field outside a static hole: three `slices` or more, loaded with them"
SEVERAL = "several results"
HOLDS: dict[str, Callable[[View], object]] = {
    SUBJECT: lambda view: view.subject and not view.several,
    RESULT: lambda view: isinstance(view.subject, Result) and not view.several,
    SEVERAL: lambda view: view.several,
    FLAT: lambda view: not HOLDS[HOLE](view),
    HOLE: lambda view: domain_of(view.gauge).has_horizon,
    INSIDE: lambda view: view.result.expansions or (view.result.slices and len(view.result.slices.f) > 2),
    OUTSIDE: lambda view: any(len(one.u) > 2 for one in view.result.exteriors.values()),
    ORIGIN: lambda view: domain_of(view.gauge).has_origin,
    WHOLE_FIELD: lambda view: view.components is None,
}


@dataclass(frozen=True)
class Kind:
    """A kind of figure. It is widened if it has many columns."""

    name: str
    draw: Callable[[Any, View], None]  # on a figure, or a part of one
    size: tuple[float, float]  # in inches
    needs: tuple[str, ...]

    def lacks(self, view: View) -> str | None:
        return next((need for need in self.needs if not HOLDS[need](view)), None)


def _overview(figure: Figure, view: View) -> None:
    upper, lower = figure.subfigures(2, squeeze=False, height_ratios=(1.6, 1)).flat
    spacetime.draw_components(upper, view)
    fields.draw_scris(lower, view)


def _overview_of_a_hole(figure: Figure, view: View) -> None:
    names = "spacetime" if HOLDS[OUTSIDE](view) else "modes", "ringdown", "reflection", "tails"
    for cell, name in zip(figure.subfigures(2, 2, squeeze=False).flat, names, strict=True):
        _kind(name, view).draw(cell, view)


# The first that a subject can serve is its default.
KINDS = (
    Kind("overview", _overview, (7.0, 7.0), (RESULT, FLAT, INSIDE)),
    Kind("overview", _overview_of_a_hole, (7.7, 6.2), (RESULT, HOLE, WHOLE_FIELD)),
    Kind("scri", fields.draw_scris, (4.4, 3.1), (RESULT, FLAT)),
    Kind("spacetime", spacetime.draw_components, (4.4, 4.4), (RESULT, FLAT, INSIDE)),
    Kind("spacetime", black_hole.draw_exterior, (5.1, 4.2), (RESULT, HOLE, OUTSIDE, WHOLE_FIELD)),
    Kind("crossing", spacetime.draw_crossing, (7.0, 4.2), (RESULT, FLAT, ORIGIN, INSIDE)),
    Kind("ringdown", black_hole.draw_ringdown, (5.1, 3.4), (RESULT, HOLE, WHOLE_FIELD)),
    Kind("reflection", black_hole.draw_shares, (5.1, 3.4), (RESULT, HOLE, WHOLE_FIELD)),
    Kind("tails", black_hole.draw_tails, (5.1, 3.4), (RESULT, HOLE, WHOLE_FIELD)),
    Kind("gauge", diagram.draw_gauge_figure, (3.5, 4.2), (SUBJECT, FLAT)),
    Kind("waveform", waveforms.draw_waveforms, (4.4, 6.0), (RESULT,)),
    Kind("modes", waveforms.draw_modes, (5.1, 3.4), (RESULT, WHOLE_FIELD)),
    Kind("peeling", peeling.draw_peeling, (9.6, 3.3), (RESULT,)),
    Kind("waveform", overlay.draw_waveforms, (6.0, 7.0), (SEVERAL, WHOLE_FIELD)),
    Kind("reflection", black_hole.draw_shares, (5.1, 3.4), (SEVERAL, HOLE, WHOLE_FIELD)),
    Kind("penrose", penrose.draw_penrose, (7.5, 4.6), (FLAT,)),
    Kind("families", penrose.draw_families, (7.5, 6.6), (FLAT,)),
)


def _kind(name: str | None, view: View) -> Kind:
    """The first of this name that can be drawn. If none can, the message says what the nearest lacks."""
    if name is None and view.subject is None:
        raise InputError("give either a result or a gauge to draw")
    named = [kind for kind in KINDS if name in (kind.name, None)]
    if kind := next((kind for kind in named if not kind.lacks(view)), None):
        return kind
    lacking = min((kind.lacks(view) for kind in named), key=lambda need: need in (FLAT, HOLE, SEVERAL))
    served = ", ".join(kind.name for kind in KINDS if not kind.lacks(view)) or "nothing"
    raise InputError(f"a figure of kind {name or 'gauge'} needs {lacking}. What can be drawn: {served}")


@styled
def plot(
    subject: Result | Sequence[Result] | Mapping[str, Result] | Spacetime | str | None = None,
    output: str | os.PathLike[str] | None = None,
    *,
    kind: str | None = None,
    mode: tuple[int, int] | None = None,
    components: Sequence[int] | None = None,
    part: str | None = None,
    title: bool = True,
    dpi: float = 200,
    overwrite: bool = False,
) -> Figure:
    """Draw a result, a gauge or the spacetime itself, and save the figure if there is an `output`.

    Args:
        subject: a result, as from `spin2.load`, or a gauge. The kinds "penrose" and "families" need none.
            Several results are overlaid: give a list, or a mapping from their names.
        output: a .png, .pdf or .svg file.
        kind: "overview", "spacetime", "crossing", "scri", "waveform", "modes" or "peeling" for a result;
            "gauge", "penrose" or "families" for a gauge. A black hole has no "crossing" or "scri", but
            "ringdown", "tails" and "reflection".
        mode: (l, m); by default the one with the largest data, and its echo off a wall.
        components: the k of the psi_k that are drawn over the spacetime; by default the first and the last.
        part: "real", "imag" or "abs" of these; by default the first, unless the second is far larger.
        title: False leaves the title to a caption.
        dpi: that of a PNG, and of the colours in a PDF or SVG.
        overwrite: replace any file, and not only a figure that spin2 wrote.

    Returns:
        The Matplotlib figure, to change further.
    """
    several = overlay.named(subject) if isinstance(subject, list | tuple | Mapping) else None
    first: Any = next(iter(several.values())) if several else subject
    of_kind("the subject", first, Result | Spacetime | str | None, "a result (spin2.load) or a gauge")
    if isinstance(subject, str) and os.path.isfile(subject) and subject not in gauge_names():
        raise InputError(f"{subject} is a file: plot what spin2.load gives")
    if not DPI[0] <= (dpi := number("dpi", dpi)) <= DPI[1]:
        raise InputError(f"dpi must lie between {DPI[0]} and {DPI[1]}, not {dpi:g}")
    if output is not None:
        check_figure(output, overwrite)
    view = View(
        as_gauge(subject) if isinstance(subject, str) else first,
        None if mode is None else integers("mode", mode),
        None if components is None else integers("components", components),
        None if part is None else choice(PARTS, "part", part),
        several,
    )
    chosen = _kind(kind and choice(dict.fromkeys(one.name for one in KINDS), "kind", kind), view)
    figure = Page(figsize=chosen.size)
    chosen.draw(figure, view)
    columns = max(grid.ncols for axes in figure.axes if (grid := axes.get_gridspec()))
    figure.set_figwidth(width := max(chosen.size[0], min(3.5 * columns, 7.0), 2.6 * columns))
    if title and chosen.needs != (FLAT,):  # a user's words, which are never read as mathematics
        figure.suptitle(textwrap.fill(_title(chosen, view), int(15 * width)), parse_math=False)
    results = several or ({"This run": first} if RESULT in chosen.needs else {})
    if doubts := " ".join(filter(None, map(_doubts, results, results.values()))):  # even with no title
        figure.supxlabel(textwrap.fill(doubts, int(15 * width)), color=RED, fontsize=9, parse_math=False)
    if output is not None:
        save_figure(figure, output, dpi, overwrite)
    return figure


def _title(kind: Kind, view: View) -> str:
    if not isinstance(result := view.subject, Result) or kind.name == "gauge":
        return diagram.gauge_title(view.gauge)
    mode = result.modes[view.echo if view.several else view.row]
    title = f"{view.field.name.capitalize()} field" + f", mode {mode_name(mode)}" * (kind.name != "modes")
    if view.several:
        title += ", outgoing"
    elif HOLDS[HOLE](view):
        title += f", on {black_hole.hole_title(view)}"
    elif view.reflected and result.scri_plus and kind.name != "modes":
        title += _AT_A_WALL[view.echo != view.row].format(mode_name(mode * (1, -1)))
    if FLAT in kind.needs:
        title += f";  {diagram.gauge_title(view.gauge)}"
        if (origin := result.time_origin, unit := result.time_unit) != (0, 1):
            title += f";  centred on the time {origin:.15g}, with {unit:.6g} as the unit"
    return title.replace("time -", "time −")


def _doubts(name: str, result: Result) -> str:
    error = "" if result.error is None else f": the estimated error is {result.error.max():.0e}"
    substitute = f"{name} was {note}. " if (note := substitution(result.notes)) else ""
    return substitute + ("" if result.converged else f"{name} did not converge{error}.")
