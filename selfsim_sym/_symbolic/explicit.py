"""Nodes written in sympy's own functions, for reading and for further algebra."""

import sympy as sp

from ..integrals import hermite_exponential, laguerre_integral
from .means import has_closed_form, rate_of, wave_of
from .nodes import HERMITE, Binder, Closed, CubicRoot, Entry, GammaRatio, Mean
from .parts import holds, inline
from .shapes import shape_of, split

# Past this level a sum is shorter than its terms.
_LONGEST_WRITTEN_OUT = 4


def plain(expr: sp.Expr) -> sp.Expr:
    """`expr` with its parts put in, and closed forms in place of the nodes that have one."""

    def visit(node: sp.Basic) -> sp.Basic:
        if isinstance(node, Closed):
            return visit(node.shown)
        if isinstance(node, CubicRoot):
            return cubic_radicals(visit(node.p), visit(node.q))
        if isinstance(node, GammaRatio):
            return gamma_quotient(*map(visit, node.args))
        if isinstance(node, Entry) and (entry := closed_entry(node)) is not None:
            return plain(entry)
        if isinstance(node, Mean) and not holds(node.f, Binder):
            closed = closed_mean(Mean(*map(visit, node.args)))
            return node if closed is None or closed.has(sp.Subs) else closed
        if isinstance(node, Binder | Entry) or not node.args:
            return node
        return node.func(*map(visit, node.args))

    return visit(inline(expr))


def cubic_radicals(p: sp.Expr, q: sp.Expr) -> sp.Expr:
    """The largest real root of z³ = p z + q in real functions."""
    if q.is_zero:
        return sp.sqrt(sp.Max(p, 0))
    size = sp.Abs(p)
    width, ratio = 2 * sp.sqrt(size / 3), 3 * sp.sqrt(3) * q / (2 * size ** sp.Rational(3, 2))
    cube_root = sp.sign(q) * sp.cbrt(sp.Abs(q))
    if p.is_zero:
        return cube_root
    branches = [
        (cube_root, sp.Eq(p, 0)),
        (width * sp.sinh(sp.asinh(ratio) / 3), p < 0),
        (width * sp.cos(sp.acos(ratio) / 3), sp.Abs(ratio) <= 1),
        (sp.sign(q) * width * sp.cosh(sp.acosh(sp.Abs(ratio)) / 3), True),
    ]
    return sp.Piecewise(*branches)


def gamma_quotient(x: sp.Expr, p: sp.Expr) -> sp.Expr:
    """`GammaRatio` written out."""
    return sp.gamma(x + p) / sp.gamma(x)


def closed_entry(node: Entry) -> sp.Expr | None:
    """A tabulated constant in closed form, where its table has one."""
    return node.table.explicit(int(node.column), tuple(node.keys))


def closed_mean(node: Mean) -> sp.Expr | None:
    """`node` as a finite sum over the level, or None if it takes quadrature."""
    z, n, a = node.variable, node.n, node.a
    if list(split(node.f, z).items()) != [(node.f, 1)] or not has_closed_form(node.f, z, a):
        return None
    if n.is_Integer and n <= _LONGEST_WRITTEN_OUT:
        return _element(node.f, z, n, a)
    level = sp.Dummy("n", integer=True, nonnegative=True)
    return _element(node.f, z, level, a).xreplace({level: n})


def _element(term: sp.Expr, z: sp.Symbol, n: sp.Expr, a: sp.Expr) -> sp.Expr:
    shape = shape_of(term, z)
    if a != HERMITE:
        index = a if a.is_Atom else sp.Dummy("a", real=True)
        integral = laguerre_integral(
            n, n, index, shape.power, logs=shape.logs, decay=-rate_of(shape, z)
        )
        return (integral / laguerre_integral(n, n, index)).xreplace({index: a})
    b = sp.Dummy("b", real=True)
    wave = wave_of(shape, z)
    generating = hermite_exponential(n, n, sp.I * b if wave else b)
    generating = generating.replace(
        lambda e: e.is_Pow and e.base.has(sp.I), lambda e: sp.expand(e.base**2) ** (e.exp / 2)
    )
    rate, turn = (
        (wave[0], sp.cos(wave[1] - shape.power * sp.pi / 2)) if wave else (rate_of(shape, z), 1)
    )
    return turn * generating.diff(b, shape.power).xreplace({b: rate})
