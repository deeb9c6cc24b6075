"""Integrals of two Laguerre polynomials: Appendices A, B and C of the paper.

All of them are cases of `laguerre_integral`. Indices and powers may be numbers or sympy
expressions, and results are exact.
"""

from typing import Any

import sympy as sp

from ._errors import SelfSimError
from ._symbolic.ladder import laguerre_steps, power_log_mean
from ._values import exact_number

__all__ = [
    "coulomb_integral",
    "coulomb_log_integral",
    "harmonic_integral",
    "harmonic_log_integral",
    "hermite_exponential",
    "laguerre_integral",
]


def laguerre_integral(
    n: Any, s: Any, a: Any, p: Any = 0, *, logs: int = 0, decay: Any = 0
) -> sp.Expr:
    """∫₀^∞ t^(a+p) (ln t)^logs e^(−(1+decay) t) L_n^a(t) L_s^a(t) dt.

    Each polynomial is expanded in the L_k^(a+p), which are orthogonal under this weight.
    Without logarithms and decay that leaves

        Σ_k (−p)_(n−k) (−p)_(s−k) Γ(k+a+p+1) / ((n−k)! (s−k)! k!),   0 ≤ k ≤ min(n, s),

    and logarithms are derivatives with respect to p.

    >>> laguerre_integral(1, 2, 0, 3)
    -54
    """
    n, s, logs = _index(n, "n"), _index(s, "s"), _index(logs, "logs")
    a, p, decay = _exact(a, "a"), _exact(p, "p"), _exact(decay, "decay")
    if (a + p + 1).is_nonpositive or (decay + 1).is_nonpositive:
        raise SelfSimError("the integral diverges; it needs a + p > -1 and decay > -1")
    if decay == 0 and p.is_Integer and p >= 0 and logs <= 1:
        return _whole_power(n, s, a, int(p), logs)
    if logs == 0:
        return _power(n, s, a, p, decay)
    q = sp.Dummy("p")
    if n.is_Integer and s.is_Integer:
        return _power(n, s, a, q, decay).diff(q, logs).subs(q, p)
    return sp.Subs(sp.Derivative(_power(n, s, a, q, decay), (q, logs)), q, p)


def harmonic_integral(n: Any, s: Any, l: Any, nu: Any, *, dim: Any = 3) -> sp.Expr:
    """I_ns^l(ν) of Eq. 77 and Appendix A: `laguerre_integral` at a = l + dim/2 − 1, p = ν.

    >>> harmonic_integral(0, 0, 0, 1)
    3*sqrt(pi)/4
    """
    return laguerre_integral(n, s, _exact(l, "l") + _exact(dim, "dim") / 2 - 1, nu)


def harmonic_log_integral(n: Any, s: Any, l: Any, *, dim: Any = 3) -> sp.Expr:
    """I_ns^l of Eq. 86 and Appendix B: the derivative of I_ns^l(ν) at ν = 0.

    >>> harmonic_log_integral(0, 2, 0)
    -sqrt(pi)/4
    """
    return laguerre_integral(n, s, _exact(l, "l") + _exact(dim, "dim") / 2 - 1, logs=1)


def coulomb_integral(n: Any, s: Any, l: Any, nu: Any, *, dim: Any = 3) -> sp.Expr:
    """J_ns^l(ν) of Appendix C: `laguerre_integral` at a = 2l + dim − 2, p = ν + 1.

    >>> coulomb_integral(1, 1, 0, 0)
    8
    """
    return laguerre_integral(
        n, s, 2 * _exact(l, "l") + _exact(dim, "dim") - 2, _exact(nu, "nu") + 1
    )


def coulomb_log_integral(n: Any, s: Any, l: Any, *, dim: Any = 3) -> sp.Expr:
    """J_ns^l of Eq. 102 and Appendix C: the derivative of J_ns^l(ν) at ν = 0.

    >>> coulomb_log_integral(0, 0, 0)
    3 - 2*EulerGamma
    """
    return laguerre_integral(n, s, 2 * _exact(l, "l") + _exact(dim, "dim") - 2, 1, logs=1)


def hermite_exponential(n: Any, s: Any, b: Any) -> sp.Expr:
    """⟨n| e^(bz) |s⟩ between normalised Hermite functions; an imaginary b gives cos and sin.

    >>> hermite_exponential(1, 1, 2)
    3*E
    """
    n, s, b = _index(n, "n"), _index(s, "s"), _exact(b, "b")
    k = sp.Dummy("k", integer=True, nonnegative=True)
    term = (b / sp.sqrt(2)) ** (n + s - 2 * k) / (
        sp.factorial(k) * sp.factorial(n - k) * sp.factorial(s - k)
    )
    norm = sp.sqrt(sp.factorial(n) * sp.factorial(s))
    return sp.exp(b**2 / 4) * norm * _sum(term, k, 0, sp.Min(n, s))


def _exact(value: Any, name: str) -> sp.Expr:
    return value if isinstance(value, sp.Expr) else exact_number(value, name)


def _index(value: Any, name: str) -> sp.Expr:
    index = _exact(value, name)
    if index.is_negative or index.is_integer is False:
        raise SelfSimError(f"{name} must be a whole number from 0 up, got {value}")
    return index


def _sum(term: sp.Expr, k: sp.Symbol, first: Any, last: sp.Expr) -> sp.Expr:
    if (last - first).is_Integer:
        return sp.Add(*(term.subs(k, first + i) for i in range(last - first + 1)))
    return sp.Sum(term, (k, first, last))


def _norm(n: sp.Expr, a: sp.Expr) -> sp.Expr:
    return sp.gamma(n + a + 1) / sp.factorial(n)


def _power(n: sp.Expr, s: sp.Expr, a: sp.Expr, p: sp.Expr, decay: sp.Expr) -> sp.Expr:
    k = sp.Dummy("k", integer=True, nonnegative=True)

    def term(k: sp.Expr) -> sp.Expr:
        return _connection(n, k, a, p, decay) * _connection(s, k, a, p, decay) * _norm(k, a + p)

    last = sp.Min(n, s)
    if last.is_Integer:
        total = sp.Add(*(term(sp.Integer(i)) for i in range(last + 1)))
    else:
        total = sp.Sum(term(k), (k, 0, last))
    return total / (1 + decay) ** (n + s + a + p + 1)


def _connection(n: sp.Expr, k: sp.Expr, a: sp.Expr, p: sp.Expr, decay: sp.Expr) -> sp.Expr:
    """The coefficient of L_k^(a+p)(t) in (1+decay)^n L_n^a(t/(1+decay))."""

    def change_of_index(j: sp.Expr) -> sp.Expr:
        return sp.rf(-p, j - k) / sp.factorial(j - k)

    def change_of_scale(j: sp.Expr) -> sp.Expr:
        return sp.rf(j + a + 1, n - j) / sp.factorial(n - j) * decay ** (n - j)

    if decay == 0:
        return change_of_index(n)
    if p == 0:
        return change_of_scale(k)
    j = sp.Dummy("j", integer=True, nonnegative=True)
    return _sum(change_of_scale(j) * change_of_index(j), j, k, n)


def _whole_power(n: sp.Expr, s: sp.Expr, a: sp.Expr, p: int, logs: int) -> sp.Expr:
    """t^p L_n is a combination of 2p + 1 neighbours of L_n, so no sum over n is left."""
    if logs and n == s:
        return _norm(n, a) * power_log_mean(p, n, a)
    element = _logarithm if logs else _orthogonal
    steps = {d: w for d, w in laguerre_steps(p, n, a).items() if not (n + d).is_negative}
    return sp.Add(*(weight * element(n + d, s, a) for d, weight in steps.items()))


def _orthogonal(n: sp.Expr, s: sp.Expr, a: sp.Expr) -> sp.Expr:
    return sp.KroneckerDelta(n, s) * _norm(s, a)


def _logarithm(n: sp.Expr, s: sp.Expr, a: sp.Expr) -> sp.Expr:
    diagonal = _norm(s, a) * sp.polygamma(0, s + a + 1)
    if (n - s).is_zero:
        return diagonal
    # A neighbour below the ground state has 1/n! = 0 in its norm, and drops out.
    apart = -_norm(sp.Min(n, s), a) / sp.Abs(s - n)
    return sp.Piecewise((diagonal, sp.Eq(n, s)), (apart, True))
