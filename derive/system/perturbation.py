"""Perturbations of a static black hole: the Bianchi and Ricci identities, linearised and closed.

Here r is the areal radius and psi_k the mode of the physical Psi_k. Every equation is meant to vanish.
"""

from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from spin2.derive.families.schwarzschild import StaticBackground
from spin2.derive.symbols import COORDINATES, psi, r, t, theta
from spin2.derive.system.bianchi import Components, bianchi_components
from spin2.derive.system.curvature import ricci_identity
from spin2.derive.system.geometry import SpinCoefficients, Tetrad, spin_coefficients
from spin2.derive.system.harmonics import Y, ladder_values, lowered

# The modes of the spin coefficients that vanish in the background and are needed to close the system.
lambda_, nu, sigma, sigma_bar = (sp.Function(name)(t, r) for name in ("lambda", "nu", "sigma", "sigmabar"))


@dataclass(frozen=True)
class Spacetime:
    """A background in the Newman-Penrose formalism."""

    redshift: sp.Expr  # F
    tetrad: Tetrad
    spin: SpinCoefficients  # all real
    coulomb: sp.Expr  # Psi_2; the other four components vanish

    def d_v(self, field: sp.Expr) -> sp.Expr:
        """The derivative with respect to v = t + r*, at constant u."""
        return (field.diff(t) + self.redshift * field.diff(r)) / 2

    def d_u(self, field: sp.Expr) -> sp.Expr:
        """The derivative with respect to u = t - r*, at constant v."""
        return (field.diff(t) - self.redshift * field.diff(r)) / 2


@dataclass(frozen=True)
class Linearised:
    """The equations of first order in which the change of the tetrad acts on nothing."""

    along_l: sp.Expr  # the Bianchi component D_4
    along_n: sp.Expr  # the Bianchi component N_3
    ricci: sp.Expr  # lambda along n


@dataclass(frozen=True)
class Pair:
    """The closed system d_v Y = A X, d_u X = B Y. Neither field depends on the coordinates or the tetrad."""

    X: sp.Expr  # in psi_3 and lambda
    Y: sp.Expr  # in psi_4
    A: sp.Expr  # of r
    B: sp.Expr


def static_tetrad(background: StaticBackground) -> Tetrad:
    """That whose l is affinely parametrised and whose l + n is d/dt far away."""
    F, root = background.redshift, sp.sqrt(2)
    metric = sp.ImmutableMatrix(sp.diag(F, -1 / F, -(r**2), -((r * sp.sin(theta)) ** 2)))
    vectors = [1 / F, 1, 0, 0], [1, -F, 0, 0], [0, 0, 1 / r, sp.I / (r * sp.sin(theta))]
    l, n, m = (sp.ImmutableMatrix(vector) / root for vector in vectors)
    return Tetrad(metric, l, n, m, r)


@cache
def spacetime_of(background: StaticBackground) -> Spacetime:
    """From the metric, which must be a vacuum's."""
    F, tetrad = background.redshift, static_tetrad(background)
    spin, unknown = spin_coefficients(tetrad), sp.Dummy()
    identity = ricci_identity(tetrad, spin, spin, [0, 0, unknown, 0, 0], ("l", "m"))
    return Spacetime(F, tetrad, spin, sp.factor(sp.solve(identity[1, 0], unknown)[0]))


def linear_bianchi(spacetime: Spacetime) -> Components:
    """The Bianchi components with lambda and nu of first order, and the background's Psi_2 beside them."""
    changed = replace(spacetime.spin, lambda_=lambda_ * Y[4] / Y[2], nu=nu * Y[3] / Y[2])
    return bianchi_components(spacetime.tetrad, changed)


def linear_ricci(
    spacetime: Spacetime, directions: tuple[str, str], entry: tuple[int, int], k: int
) -> sp.Expr:
    """The first order of a Ricci identity of spin weight 2 - k, in a tetrad with kappa = pi = 0.

    Every other spin coefficient changes freely. One that did not drop out would stay in the result.
    """
    small = sp.Dummy()
    modes = {"lambda_": lambda_ * Y[4], "nu": nu * Y[3], "sigma": sigma * Y[0], "sigma_bar": sigma_bar * Y[4]}
    modes |= dict.fromkeys(("kappa", "pi", "kappa_bar", "pi_bar"), sp.S.Zero)

    def changed(suffix: str) -> SpinCoefficients:
        background = vars(spacetime.spin)
        changes = (modes.get(x + suffix, sp.Function(f"delta_{x}{suffix}")(*COORDINATES)) for x in background)
        return SpinCoefficients(*(x + small * dx for x, dx in zip(background.values(), changes, strict=True)))

    weyl = [small * psi[j] * Y[j] + (spacetime.coulomb if j == 2 else 0) for j in range(len(psi))]
    identity = ricci_identity(spacetime.tetrad, changed(""), changed("_bar"), weyl, directions)[entry]
    return sp.expand(sp.sqrt(2) * identity.diff(small).subs(small, 0).xreplace(lowered(3)) / Y[k])


@cache
def linearise(spacetime: Spacetime) -> Linearised:
    """The three equations that hold only Psi_3, Psi_4, lambda and nu, which vanish in the background."""
    bianchi, background = linear_bianchi(spacetime), {psi[2]: spacetime.coulomb}
    ricci = linear_ricci(spacetime, ("n", "mbar"), (1, 0), 4)
    return Linearised(bianchi.along_l[4].xreplace(background), bianchi.along_n[3].xreplace(background), ricci)


def _integrating_factor(rate: sp.Expr) -> sp.Expr:
    """The rational function of r whose logarithmic derivative this is."""
    return sp.factor(sp.exp(sp.integrate(sp.apart(sp.cancel(rate), r), r)).simplify())


def multiple(expression: sp.Expr, field: sp.Expr) -> sp.Expr:
    """The coefficient of a field, or of its derivative, in a linear expression."""
    return sp.factor(sp.expand(expression).coeff(field))


@cache
def close(spacetime: Spacetime, equations: Linearised) -> Pair:
    """D_4 gives d_v Psi_4 a source. The other two equations carry that source along n, and nu cancels."""
    along_l, F = equations.along_l, spacetime.redshift
    slope = multiple(along_l, psi[4].diff(r))
    own = multiple(along_l.xreplace({psi[4].diff(x): 0 for x in (t, r)}), psi[4])
    outgoing = _integrating_factor(own / slope)
    source = -along_l.subs(psi[4], 0).doit() * outgoing * F / (2 * slope)

    rates = {
        field.diff(t): sp.solve(equation, field.diff(t))[0]
        for field, equation in ((psi[3], equations.along_n), (lambda_, equations.ricci))
    }
    change = sp.expand(sp.cancel(spacetime.d_u(source).xreplace(rates)))
    growth = sp.factor(multiple(change, psi[3]) / multiple(source, psi[3]))
    ingoing = _integrating_factor(2 * growth / F)
    rest = sp.factor(ingoing * (change - growth * source) / (outgoing * psi[4]))
    if rest.atoms(sp.Function):
        raise ArithmeticError(f"the linearised equations do not close: d_u X / Y = {rest}")
    X = sp.collect(sp.expand(ingoing * source), [psi[3], lambda_], sp.factor)
    return Pair(X, outgoing * psi[4], sp.factor(1 / ingoing), sp.factor(rest.xreplace(ladder_values())))
