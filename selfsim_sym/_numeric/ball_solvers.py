"""Roots and flows at any precision."""

from collections.abc import Callable, Sequence
from math import gcd

import numpy as np
from flint import acb_poly, arb, arb_poly, ctx, fmpq, fmpz_poly

from .balls import NAN, Ball, Polynomial, tolerance, widened
from .runtime import roots

Callback = Callable[..., Ball]
_MULTIPLE_ROOT_BITS = 1500


def root(
    equation: Callback,
    merit: Callback,
    captured: Sequence[Ball],
    scales: Sequence[Ball],
    positive: int,
    rising: int,
) -> Ball:
    """The root is chosen in doubles, by the callbacks' NumPy twins, and then refined."""
    twins = equation.twin, merit.twin  # type: ignore[attr-defined]
    doubles = [[np.float64(float(value)) for value in group] for group in (captured, scales)]
    with np.errstate(all="ignore"):
        guess = float(roots.root(*twins, *doubles, positive, rising))
    if not np.isfinite(guess):
        return NAN
    sizes = [abs(size) for size in doubles[1] if np.isfinite(size) and size]
    scale = guess if positive else abs(guess) + min(sizes, default=1.0)
    return _polished(lambda x: arb(equation(x, *captured)), arb(guess), arb(scale))


def _polished(f: Callable[[Ball], Ball], x: Ball, scale: Ball) -> Ball:
    """The secant method, until the equation is 0 within its own error."""
    previous = (x + scale * 2.0**-30).mid()
    before, slope = f(previous), NAN
    for _ in range(40 + ctx.prec.bit_length()):
        value = f(x)
        if (quotient := (value - before) / (x - previous)).rel_accuracy_bits() > 2:
            slope = quotient.mid()
        step = value / slope
        if not step.is_finite() or abs(step) > scale / 8:
            break
        if step.contains(0) or abs(step) < abs(x) * tolerance() / 256:
            return widened(x, 2 * step)
        previous, before, x = x, value, (x - step).mid()
    return NAN


def polynomial_root(equation: Callback, merit: Callback, captured: Sequence[Ball]) -> Ball:
    """All roots are isolated, so none is missed. NaN asks for more precision."""
    coefficients = Polynomial.of(equation(Polynomial([0, 1]), *captured)).value.coeffs()
    if not all(coefficient.is_finite() for coefficient in coefficients):
        return NAN
    used = [j for j, coefficient in enumerate(coefficients) if not coefficient.is_zero()]
    if len(used) < 2:
        return arb(-1)
    step = gcd(*(j - used[0] for j in used))
    try:
        zeros = acb_poly(coefficients[used[0] :: step]).roots(maxprec=ctx.prec)
    except ValueError:
        # Roots that no precision tells apart are a multiple root: the order adds nothing.
        return NAN if ctx.prec < _MULTIPLE_ROOT_BITS else arb(-1)
    polynomial = arb_poly(coefficients[used[0] :: step])
    found = [newton(polynomial, z.real) for z in zeros if z.imag.contains(0) and not z.real < 0]
    found = [zero ** fmpq(1, step) for zero in found if not zero < 0]
    return _least(found, [arb(merit(zero, *captured)) for zero in found]) if found else arb(-1)


def newton(polynomial: arb_poly, zero: Ball) -> Ball:
    """An isolated zero, refined as far as the working precision and the coefficients allow."""
    slope = polynomial.derivative()
    for _ in range(20 + ctx.prec.bit_length()):
        zero = zero.mid()
        step = polynomial(zero) / slope(zero)
        if step.contains(0) or abs(step) < abs(zero) * tolerance() / 256:
            return widened(zero, 2 * step)
        zero -= step
    return NAN


def positive_roots(polynomial: fmpz_poly) -> list[Ball]:
    """The certified positive roots, in ascending order and right to the working precision."""
    zeros = [zero for zero, _ in polynomial.complex_roots()] if polynomial.degree() > 0 else []
    return sorted((z.real for z in zeros if z.imag.is_zero() and z.real > 0), key=float)


def best_index(merit: Callback, captured: Sequence[Ball], count: Ball) -> Ball:
    indices = [arb(index) for index in range(int(float(count)))]
    return _least(indices, [arb(merit(index, *captured)) for index in indices])


def _least(candidates: list[Ball], merits: list[Ball]) -> Ball:
    """NaN, which asks for more precision, while rounding could still change the choice."""
    if not candidates or not all(merit.is_finite() for merit in merits):
        return NAN
    best = min(range(len(merits)), key=lambda i: merits[i].mid())
    rivals = [m for i, m in enumerate(merits) if i != best and m.overlaps(merits[best])]
    undecided = any(
        not m.is_exact() and m.rel_accuracy_bits() < 20 for m in [*rivals, merits[best]]
    )
    return NAN if rivals and undecided else candidates[best]


def flow(rate: Callback, captured: Sequence[Ball], start: Ball, time: Ball) -> Ball:
    """`runtime.flows.flow`, with as many extrapolations as the precision asks for."""
    start, time = arb(start), arb(time)
    w, left, step, error = start.mid(), time.mid(), time.mid(), arb(start.rad())
    for _ in range(200):
        if left.is_zero():
            return widened(w, 4 * error)
        h = step if abs(step) < abs(left) else left
        first = arb(rate(w, *captured))
        if not first.is_finite() or abs(h) < 1e-12 * abs(left):
            break
        moved = _extrapolated(lambda x: rate(x, *captured), w, first, h)
        if moved.is_finite():
            error += moved.rad() + abs(first) * time.rad()
            w, left, step = (w + moved).mid(), (left - h).mid(), 2 * h
        else:
            step = h / 4
    return NAN


def _extrapolated(rate: Callable[[Ball], Ball], w: Ball, first: Ball, h: Ball) -> Ball:
    row: list[Ball] = []
    for k in range(1, 8 + ctx.prec // 16):
        small = h / (2 * k)
        before, now = arb(0), small * first
        for _ in range(2 * k - 1):
            before, now = now, before + 2 * small * rate((w + now).mid())
        if not now.is_finite():
            break
        previous, row = row, [now]
        for j, above in enumerate(previous, 1):
            row.append(row[-1] + (row[-1] - above) * (k - j) ** 2 / (j * (2 * k - j)))
        if previous and not abs(change := row[-1] - previous[-1]) > tolerance() * abs(w + now):
            return widened(row[-1], change)
    return NAN
