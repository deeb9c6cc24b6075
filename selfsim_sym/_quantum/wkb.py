"""The quasiclassical levels, from the quantisation integral ∫ p dr."""

import sympy as sp

from .._cascade.control import balance_points
from .._symbolic.nodes import Area, GammaRatio, Root
from .._symbolic.parts import exists, named, opaque, substitute
from .._symbolic.shapes import joined, shape_of
from .harmonic import Harmonic

_FAR = sp.Integer(10) ** 30


def wkb_energy(start: Harmonic, confines: bool) -> sp.Expr:
    """One power or logarithm follows the paper (Eqs. 49, 73, 83), which moves the centrifugal
    barrier into the phase. Any other potential keeps the barrier, in Langer's form."""
    terms = dict(start.well.terms)
    constant = terms.pop(sp.S.One, sp.S.Zero)
    if len(terms) == 1 and start.well.is_even:
        radius = sp.Dummy(positive=True)
        ((term, g),) = terms.items()
        shape = shape_of(term.xreplace({start.well.r: radius}), radius)
        if shape.is_power and (shape.power.is_positive or not start.well.hamiltonian.on_line):
            if shape.power.is_positive or shape.power.is_negative:
                return constant + _power_law(start, g, shape.power)
        elif shape.is_power_log and (shape.power, shape.logs) == (0, 1):
            # ∫ √(2 mass g ln(b/r)) dr up to b is b √(2 mass g) Γ(3/2).
            turning = (
                sp.pi * start.level / 2 / (sp.sqrt(2 * start.mass * g) * sp.gamma(sp.S(3) / 2))
            )
            return constant + g * sp.expand_log(sp.log(turning**2), force=True) / 2
    return _quantised(start, confines)


def _power_law(start: Harmonic, g: sp.Expr, nu: sp.Expr) -> sp.Expr:
    """With E = g b^ν the integral up to b is b^(1+ν/2) √(2 mass |g|) times a beta function."""
    if nu.is_positive:
        sign, phase, first = 1, start.level / 2, 1 / nu
    else:
        # The phase of Quigg and Rosner for a singular well, which is exact for Coulomb's.
        sign, phase, first = (
            -1,
            start.n + (start.index + 1 + nu / 2) / (2 + nu),
            -1 / nu - sp.S.Half,
        )
    half = sp.Rational(3, 2)
    beta = named("B", sp.gamma(half) / GammaRatio(first, half), positive=True)
    reach = sp.pi * phase * sign * nu / (sp.sqrt(2 * start.mass) * beta)
    return sign * (sign * g) ** (2 / (2 + nu)) * reach ** (2 * nu / (2 + nu))


def _quantised(start: Harmonic, confines: bool) -> sp.Expr:
    well, mass = start.well, start.mass
    on_line = well.hamiltonian.on_line
    r = sp.Dummy(well.r.name, **{"positive" if well.is_even else "real": True})
    energy, angle = sp.Dummy("E", real=True), sp.Dummy("theta", real=True)
    potential = joined(well.terms).xreplace({well.r: r})
    height = potential + (0 if on_line else start.index**2 / (2 * mass * r**2))
    radius = sp.Dummy(positive=True)
    with_kinetic = (potential + start.level**2 / (mass * r**2)).xreplace({r: radius})
    lengths = sp.Tuple(*well.lengths, *balance_points(with_kinetic, radius))

    outer = named("r_+", Root(r, height - energy, -r, 1, lengths), energy)
    inner = sp.S.Zero
    if not (on_line and well.is_even):
        inner = Root(r, energy - height, r, 1, lengths)
        if (not on_line and not start.index.is_positive) or (
            not on_line and start.index.free_symbols
        ):
            inner = sp.Piecewise((0, sp.Eq(opaque(start.index), 0)), (inner, True))
        inner = named("r_-", inner, energy)
    # r = inner + (outer − inner) sin²θ takes the square roots off the ends.
    place = named(well.r.name, inner + (outer - inner) * sp.sin(angle) ** 2, angle, energy)
    squared = named("p^2", 2 * mass * (energy - substitute(height, {r: place})), angle, energy)
    momentum = sp.Piecewise((sp.sqrt(squared), opaque(squared) > 0), (0, True))
    action = (outer - inner) * Area(angle, momentum * sp.sin(2 * angle), 1 / _FAR**2, sp.pi / 2, 2)
    phase = sp.pi * (start.n + sp.S.Half) / (2 if on_line and well.is_even else 1)

    branches = [(named("S", action, energy) / phase - 1, exists(outer - inner)), (-1, True)]
    for side in [] if confines else [1] if well.is_even else [1, -1]:
        escapes = (
            opaque(substitute(potential, {r: side * opaque(_FAR * (1 + sum(lengths)))})) <= energy
        )
        branches.insert(0, (1, escapes))
    energies = sp.Tuple(*(start.level**2 / (mass * length**2) for length in lengths))
    return Root(energy, sp.Piecewise(*branches), energy, 1, energies)
