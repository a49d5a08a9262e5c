"""The spectral method's compiled cells, against solutions that they know nothing of."""

import warnings
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from spin2.arrays import Complex, Real
from spin2.derive.families.family import Chart
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.solutions.potentials import horizontal_sum, z
from spin2.derive.solutions.scri_data import whole_on_past_scri
from spin2.derive.symbols import f, r, rhat, t
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.null_form import null_form
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import small
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.domain import domain_of
from spin2.evolve.cells.direct import DirectCells
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.sweep import Events, Front, Patch, Sweep, run_sweep
from spin2.numerics.basis import gauss_basis
from spin2.records import Result
from spin2.run.evaluation import evaluate
from spin2.run.evolution import run_evolution
from spin2.verification.events import times_at
from spin2.verification.reference import DIGITS, TOLERANCE, kernel_of
from spin2.verification.solutions import from_potentials

ASKED, ALLOWED = 1e-11, 1e-10  # the tolerance of the runs, and the error that they may have
WALL = sp.Rational(7, 8)  # in rhat. Every gauge is admissible so far.
_CLOCK = sp.Dummy("f")


def _off_the_wall(l: int, reflection: int) -> sp.Matrix:
    """Polynomials H and J, with fields that are finite at r = 1 and psi_4 = reflection psi_0 on the wall."""
    powers, slopes = range(l, 2 * l + 5), [sp.symbols(f"{name}:{l + 3}") for name in "HJ"]
    psi = horizontal_sum(l, slopes[0], slopes[1], WALL)
    condition, columns = sp.expand(psi[4] - reflection * psi[0]), []
    for names, argument in zip(slopes, (WALL * (1 - t), WALL * (1 + t)), strict=True):
        for n in powers:
            terms = (condition.coeff(name) * sp.ff(n, m) * z ** (n - m) for m, name in enumerate(names))
            on_wall = sp.Poly(sp.Add(*terms).xreplace({z: t}), t).compose(sp.Poly(argument, t))
            columns.append([on_wall.nth(j) for j in range(powers.stop)])
    basis = sp.Matrix(columns).T.to_DM().to_field().nullspace(divide_last=True).to_Matrix()
    return (sp.ones(1, basis.rows) * basis).reshape(2, len(powers)) * sp.Matrix([z**n for n in powers])


@cache
def _waves(inner: str) -> list[tuple[int, dict[str, sp.Expr], dict[str, Any]]]:
    """l, the potentials, and the keys of a run.

    The last has cells too stiff for Picard's iteration. The others do not vanish on the cylinder.
    """
    if inner == "origin":
        whole = (2, (1 + z) ** 2 * sp.erfc(-z)), (6, sp.exp(-(z**2)))
        return [(l, {"G": G}, {"mode": {"l": l, "psi0": whole_on_past_scri(l, G)[0]}}) for l, G in whole]
    # The wall psi_4 = -conj(psi_0) gives the real and the imaginary part opposite signs.
    reflected = sp.expand(_off_the_wall(2, -1) + sp.I * _off_the_wall(2, 1))
    walls = {"reflect": (2, reflected), "absorb": (3, _off_the_wall(3, 0)), "exact": (6, (z**24, z**20))}
    waves = []
    for boundary, (l, (H, J)) in walls.items():
        mode = {"l": l, "exact": {"H": H, "J": J}}
        waves.append((l, {"H": H, "J": J}, {"boundary": boundary, "rhat_max": float(WALL), "mode": mode}))
    return waves


def _closed_form(l: int, potentials: dict[str, sp.Expr], chart: Chart) -> Callable[..., list[complex]]:
    """psi at (t, f, r), where t only gives f'. Scri and the cylinder, where it is 0/0, are missed by
    1e-20."""
    family = chart.family
    general = sp.Tuple(family.scri, *from_potentials(Chart(family), l, potentials).psi)
    height, *psi = chart.specialise(general.xreplace({f.diff(t): chart.f.diff(t), family.clock: _CLOCK}))
    scri, fields = compile_precise([r], [height]), compile_precise([t, _CLOCK, r], psi)

    def at(time: float, clock: float, radius: float) -> list[complex]:
        with working_digits(DIGITS + 20 * l) as context:
            inside = 1 - context.mpf(10) ** -20
            top = inside * scri(inside * radius)[0]
            event = context.mpf(time), max(-top, min(context.mpf(clock), top)), inside * radius
            return [complex(value) for value in fields(*event)]

    return at


def _samples(result: Result, subject: SpecialisedSystem) -> dict[str, tuple[Complex, Real, Real, Real]]:
    """Some of each kind of value that a result gives: psi (5, n), and the t, f and r of its events."""
    scri, cylinder, slices = result.scri_plus, result.cylinder, result.slices
    assert scri and cylinder and slices
    rows, points = (index[::9] for index in np.nonzero(np.isfinite(slices.psi[0, :, 0]) & (slices.r > 0)))
    radii = scri.r[2::7] - 0.01
    times = np.array(times_at(subject.chart, radii))
    evaluated = evaluate(result, times, radii)
    return {
        "future scri": (scri.psi[0, :, 1::3], scri.t[1::3], scri.f[1::3], scri.r[1::3]),
        "the cylinder": (cylinder.psi[0, :, 20::50], cylinder.t[20::50], cylinder.f[20::50], np.ones(4)),
        "slices": (slices.psi[0, rows, :, points].T, slices.t[rows], slices.f[rows], slices.r[points]),
        "other events": (evaluated[0], times, kernel_of(subject).clock(times), radii),
    }


@claim("kernel.spectral", any_gauge=True)
def spectral(subject: SpecialisedSystem) -> Steps:
    """Whole runs of the spectral method, through the origin or off each kind of wall, give the closed forms:
    on future scri, on the cylinder, on the slices, and at other events."""
    run = {"gauge": subject.gauge, "method": "spectral", "tolerance": ASKED, "points": 41, "slices": 6}
    for l, potentials, keys in _waves(subject.family.inner):
        with warnings.catch_warnings(action="ignore"):  # what a run would warn of is measured here
            result = run_evolution(run | keys | {"dense": True}, workers=1)
        size, closed_form = 0.0, _closed_form(l, potentials, subject.chart)
        name = f"l = {l}" + (f", boundary = {keys['boundary']}" if "boundary" in keys else "")
        for place, (psi, *events) in _samples(result, subject).items():
            exact = np.array(list(map(closed_form, *events))).T
            size = size or np.abs(exact).max()  # on future scri
            error = np.abs(psi - exact).max() / max(size, np.abs(exact).max())
            yield small(f"{name}, {place}", error, ALLOWED, "whole runs against closed forms")


@claim("kernel.cell")
def cell(subject: SpecialisedSystem) -> Steps:
    """For every number of nodes, both chains and random inflow, the compiled sweep's values in a cell solve
    Galerkin's equations, with the coefficients of the null form; and what leaves is its value at the edge."""
    form, equations = null_form(subject.family), equations_of(domain_of(subject.family.name), 3)
    random, scale = np.random.default_rng(0), sp.lambdify(rhat, form.scale)
    for n, chain in product(range(4, 33, 4), (equations.from_origin, equations.from_scri)):
        basis, p, q = gauss_basis(n), np.array([0.3, 0.2]), np.array([0.15, 0.25])
        patch, zeros = Patch(equations, chain, p, q, 1 - q, np.zeros(2)), np.zeros(n * n, int)
        along_q, along_p = patch.oriented(np.repeat(basis.nodes, n), np.tile(basis.nodes, n))
        entering = random.normal(size=(1, 2, equations.size, n))
        front = Front(entering.copy(), entering.copy(), np.zeros((2, 2 * equations.size, n * n)))
        events = Events(np.arange(n * n), zeros, zeros, along_q, along_p, 0 * along_q)
        run_sweep(Sweep(patch, DirectCells(equations, n), front, events))

        x, links = (p[0] + q[0] + (along_q - along_p) / 10).reshape(n, n), form.chains[chain.number]
        phi, S = front.samples.reshape(2, -1, n, n) / x**form.weight, scale(x)
        error, (followers, lead) = 0.0, patch.oriented(front.rows, front.columns)
        for m, link in enumerate(links):
            y, coupling = S**link.power * phi[:, link.k], float(link.coupling.subs(ladder_values(3)))
            source = coupling * S ** (link.power - 1) * phi[:, link.neighbour]
            y, source = (y, source) if m else (y.swapaxes(1, 2), source.swapaxes(1, 2))
            inside = y - entering[0, :, m, :, None] - source @ basis.integral.T / 10
            leaving = (followers if m else lead)[0, :, m] - y @ basis.end
            error = max(error, np.abs(np.append(inside, leaving)).max() / np.abs(y).max())
        yield small(f"{n} nodes, led by psi_{links[0].k}", error, TOLERANCE, "random inflow")
