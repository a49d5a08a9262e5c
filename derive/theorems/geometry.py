"""Claims on the metric, the tetrad, the connection and the harmonics."""

from collections.abc import Sequence

import sympy as sp

from spin2.derive.families.full import FULL
from spin2.derive.symbols import a, phi, theta
from spin2.derive.system.geometry import SpinCoefficients, derivative_along, jacobian
from spin2.derive.system.harmonics import Y, eth, eth_prime
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

HARMONIC_DEGREES = range(2, 5)


def conjugate(expression: sp.Expr) -> sp.Expr:
    """The complex conjugate, where every symbol and function is real."""
    return expression.xreplace({sp.I: -sp.I})


def product_errors(metric: sp.Matrix, vectors: Sequence[sp.Matrix]) -> sp.Matrix:
    """How far the products of l, n, m and mbar are from l.n = 1, m.mbar = -1 and zero for the rest."""
    frame = sp.Matrix.hstack(*vectors, conjugate(vectors[2]))
    swap = sp.Matrix([[0, 1], [1, 0]])
    return frame.T * metric * frame - sp.diag(swap, -swap)


def frame_of(subject: SpecialisedSystem) -> printed.Frame:
    """The derived tetrad in the paper's notation: sqrt(2) l = (A, B) and sqrt(2) n = (C, -B)."""
    tetrad = subject.tetrad
    A, B, C = (sp.sqrt(2) * entry for entry in (tetrad.l[0], tetrad.l[1], tetrad.n[0]))
    return printed.Frame(A, B, C, tetrad.radius, subject.spin.epsilon, subject.spin.rho)


@claim("geometry.metric", any_gauge=True)
def metric(subject: SpecialisedSystem) -> Steps:
    """The derived metric is Minkowski's times the square of the conformal factor. In the paper's families it
    is the printed one."""
    family, derived = subject.family, subject.tetrad.metric
    v, u, factor = subject.each([family.advanced, family.retarded, family.conformal_factor])
    if family.name in printed.FAMILIES:
        T, R, theirs = printed.embedding(subject.chart)
        yield zero("T, R and Theta", v - (T + R), u - (T - R), factor - theirs)
        yield zero("the printed metric", derived - printed.metric(subject.chart))
    # In null coordinates the pull-back is half as large.
    pull, minkowski = jacobian([v, u, theta, phi]), printed.line_element(0, sp.S.Half, 0, (v - u) / 2)
    yield zero("the pull-back", derived - factor**2 * pull.T * minkowski * pull)


@claim("geometry.tetrad", any_gauge=True)
def tetrad(subject: SpecialisedSystem) -> Steps:
    """l.n = 1 and m.mbar = -1, and the other products vanish. l + n points along d/dt, u is constant along l,
    and v along n."""
    e, (v, u) = subject.tetrad, subject.each([subject.family.advanced, subject.family.retarded])
    yield zero("the products", product_errors(e.metric, [e.l, e.n, e.m]))
    yield zero("l + n", (e.l + e.n)[1:])
    yield zero("l goes out, and n in", derivative_along(e.l, u), derivative_along(e.n, v))


def commutators(spin: SpinCoefficients) -> dict[tuple[int, int], list[sp.Expr]]:
    """Newman and Penrose's [e_i, e_j] in the basis e = (l, n, m, mbar). They fix all twelve coefficients."""
    s, c = spin, SpinCoefficients(*map(conjugate, vars(spin).values()))
    return {
        (1, 0): [s.gamma + c.gamma, s.epsilon + c.epsilon, -c.tau - s.pi, -s.tau - c.pi],
        (2, 0): [c.alpha + s.beta - c.pi, s.kappa, -c.rho - s.epsilon + c.epsilon, -s.sigma],
        (2, 1): [-c.nu, s.tau - c.alpha - s.beta, s.mu - s.gamma + c.gamma, c.lambda_],
        (3, 2): [c.mu - s.mu, c.rho - s.rho, s.alpha - c.beta, s.beta - c.alpha],
    }


@claim("geometry.connection", any_gauge=True)
def connection(subject: SpecialisedSystem) -> Steps:
    """The twelve spin coefficients give the tetrad's commutators, and make the eth of the GHP formalism that
    of the unit sphere over sqrt(2) times the radius."""
    vectors, spin = subject.tetrad, subject.spin
    e = sp.Matrix.hstack(vectors.l, vectors.n, vectors.m, vectors.mbar)
    slopes = [jacobian(e[:, i]) for i in range(4)]
    names = ("l", "n", "m", "mbar")
    for (i, j), parts in commutators(spin).items():
        bracket = slopes[j] * e[:, i] - slopes[i] * e[:, j]
        yield zero(f"[{names[i]}, {names[j]}]", bracket - e * sp.Matrix(parts))
    weight, field, scale = sp.Symbol("s"), Y[0], sp.sqrt(2) * vectors.radius
    up = derivative_along(vectors.m, field) - weight * (spin.beta - conjugate(spin.alpha)) * field
    down = derivative_along(vectors.mbar, field) - weight * (spin.alpha - conjugate(spin.beta)) * field
    yield zero("eth and eth'", scale * up - eth(field, weight), scale * down - eth_prime(field, weight))


@claim("geometry.frame", printed.FAMILIES, any_gauge=True)
def frame(subject: SpecialisedSystem) -> Steps:
    """A, B, C, the radius g r, epsilon and rho have closed forms in kappa, which in the full family for
    kappa = cos(pi r/2) and any f are the printed ones."""
    for name, derived, expected in zip(
        printed.Frame._fields, frame_of(subject), printed.frame(subject.chart), strict=True
    ):
        yield zero(name, derived - expected)
    if subject.family == FULL:
        derived = sp.Matrix(frame_of(subject.within(printed.COSINE)))
        yield zero("kappa = cos(pi r/2)", derived - sp.Matrix(printed.cosine_frame(printed.COSINE.f)))


def harmonic(s: int, l: int, m: int) -> sp.Expr:
    """Goldberg's spin-weighted harmonic, without the factor that does not depend on s."""
    cos, sin = sp.cos(theta / 2), sp.sin(theta / 2)
    powers = {q: 2 * q + s - m for q in range(max(0, m - s), min(l - s, l + m) + 1)}
    terms = (
        (-1) ** (l - q - s) * sp.binomial(l - s, q) * sp.binomial(l + s, n - q) * cos**n * sin ** (2 * l - n)
        for q, n in powers.items()
    )
    return sp.Add(*terms) * sp.exp(sp.I * m * phi) / sp.sqrt(sp.factorial(l + s) * sp.factorial(l - s))


@claim("geometry.harmonics", "none", degrees=HARMONIC_DEGREES)
def harmonics(subject: SpecialisedSystem) -> Steps:
    """On explicit harmonics with every m, eth' and eth lower and raise the spin weight with the factors a_k
    and -a_k, and the a_k are the printed ones."""
    yield zero("a_k for any l", [subject.ladder[a[k]] - printed.LADDER[k] for k in range(4)])
    for l in HARMONIC_DEGREES:
        ladder = subject.at(l).ladder
        for m in range(-l, l + 1):
            basis = [harmonic(2 - k, l, m) for k in range(5)]
            down = [eth_prime(basis[k], 2 - k) - ladder[a[k]] * basis[k + 1] for k in range(4)]
            up = [eth(basis[k + 1], 1 - k) + ladder[a[k]] * basis[k] for k in range(4)]
            yield zero(f"l = {l}, m = {m}", down, up)
