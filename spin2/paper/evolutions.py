"""The paper's evolutions from past to future scri, and their convergence."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.data.sets import data_sets
from spin2.paper.data_sets import POLYNOMIALS, designed, peaks_of
from spin2.paper.items import Item
from spin2.plots.convergence import draw_error_curves
from spin2.plots.diagram import position_label
from spin2.plots.figures import plot
from spin2.plots.style import Page, legend_beside, panels, symbol
from spin2.records import Result, Scri
from spin2.run.evolution import run_evolution

SCHEMES = {"paper": "the paper's scheme", "default": "the default scheme"}
GRIDS = (201, 401, 801, 1601, 3201)
ORDERS = "The orders are those of the mean along scri, from each grid to the next; below 0 the error grew."
UNSTATED = "The paper states neither its grids nor its wall, which here stands at r̂ = 1."
Mode = Mapping[str, Any]
Errors = Callable[[Scri], Mapping[str, Complex]]


def _evolve(mode: Mode, **keys: Any) -> Result:
    return run_evolution({"gauge": "diagonal", "method": "fd", "estimate": False, "mode": [mode], **keys})


def _convergence(caption: str, mode: Mode, boundary: str, errors_of: Errors, quick: bool) -> Item:
    """A row of panels for each scheme, and a panel for each error."""
    errors: dict[tuple[str, str], dict[str, tuple[Real, Real]]] = {}
    for scheme, points in product(SCHEMES, GRIDS[: 3 if quick else None]):
        scri = _evolve(mode, scheme=scheme, points=points, rhat_max=1, boundary=boundary, slices=1).scri_plus
        assert scri is not None
        for name, error in errors_of(scri).items():
            errors.setdefault((SCHEMES[scheme], name), {})[f"{points}"] = (1 - scri.r, np.abs(error))
    columns = len(errors) // len(SCHEMES)
    figure, measured = Page(figsize=(3.2 * columns + 0.8, 5.2)), []
    grid = panels(figure, columns, len(SCHEMES), sharex=True, sharey=True)
    for axes, ((scheme, name), curves) in zip(grid, errors.items(), strict=True):
        draw_error_curves(axes, curves)
        axes.set(title=f"{symbol(name)}, {scheme}", xlabel=position_label("semi"), ylabel="error")
        axes.label_outer()
        means = np.array([np.nanmean(error) for _, error in curves.values()])
        orders = ", ".join(f"{order:.1f}" for order in -np.diff(np.log2(means)))
        measured.append((f"{name}, {scheme}: mean at {points} points", f"{means[-1]:.1e} (orders {orders})"))
    grid[0].set_ylim(bottom=max(grid[0].get_ylim()[0], 1e-15))
    legend_beside(figure, "outside right center", title="points")
    return Item(f"{caption} {UNSTATED} {ORDERS}", figure, measured=measured)


def exact_solution(quick: bool) -> Item:
    """Figure 15, by finite differences in both schemes."""
    mode = {"l": 2, "exact": "paper"}
    exact = data_sets(mode, rhat_max=1, boundary="exact")[0].exact_scri_plus

    def errors_of(scri: Scri) -> dict[str, Complex]:
        assert exact is not None
        error = scri.psi[0] - exact(1 - scri.r) * load_kernel("diagonal").geometry(scri.r).from_data
        return {"psi_0": error[0], "psi_4": error[4]}

    caption = "The error on future scri against the paper's exact solution."
    return _convergence(caption, mode, "exact", errors_of, quick)


def constraints(quick: bool) -> Item:
    """Figure 16, by finite differences in both schemes."""

    def errors_of(scri: Scri) -> dict[str, Complex]:
        assert scri.constraints is not None
        return {f"Q_{k}": values for k, values in enumerate(scri.constraints[0], 1)}

    caption = (
        "The constraints on future scri, for the two bumps of Figure 11. The paper refers to those of "
        "Figure 12, but evolves in the semi-compactified gauge."
    )
    return _convergence(caption, peaks_of("two", "bump"), "reflect", errors_of, quick)


def _picture(caption: str, mode: Mode, rhat_max: float, quick: bool) -> Item:
    result = _evolve(mode, rhat_max=rhat_max, points=(points := 601 if quick else 3001), slices=201)
    assert result.constraint_size is not None
    measured = [("the constraints, relative to the fields", f"{result.constraint_size.max():.1e}")]
    caption = f"{caption} The default scheme, on {points} points."
    return Item(caption, plot(result, kind="spacetime", title=False), measured=measured)


def reflected_wave(quick: bool) -> Item:
    """Figure 17."""
    mode = {"l": 2, "psi4": "sin(pi*rhat)**6/100", "support": [1, 2]}
    return _picture("The sin⁶ wave, reflected by the wall at r̂ = 3.", mode, 3, quick)


def polynomial_wave(quick: bool) -> Item:
    """Figure 18."""
    caption = "The data set of Figure 7. The paper does not say where the wall stands; here it is at r̂ = 8."
    return _picture(caption, designed(POLYNOMIALS, "compact"), 8, quick)
