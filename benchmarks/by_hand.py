"""e₂ of five problems, as a careful user would write it in NumPy. l is 0 throughout."""

import numpy as np
from scipy import special


def cubic(p, q):
    """The largest root of z³ = p z + q for p, q > 0."""
    width = 2 * np.sqrt(p / 3)
    ratio = 4 * q / (width * width * width)
    three_roots = ratio < 1
    z = np.empty_like(ratio)
    z[three_roots] = np.cos(np.arccos(ratio[three_roots]) / 3)
    z[~three_roots] = np.cosh(np.arccosh(ratio[~three_roots]) / 3)
    return width * z


def oscillator(g, n):
    level = n + 0.5
    gamma = level + 0.25 / level
    alpha = 1 + level * (2.7 * gamma - level)
    u = cubic(1.0, 6 * g * gamma)
    square = u * u
    second = g * g * (4.5 * gamma * gamma - 2.5 * alpha) / (square * square * u)
    return level * (0.75 * u + 0.25 / u + second)


def ground_state_sum(p):
    """Σ ⟨0|t^p|s⟩²/s over ⟨0|t^p|0⟩², by a million terms."""
    s = np.arange(1, 10**6)
    return np.sum(np.cumprod((s - 1 - p) ** 2 / (s * (s + 0.5))) / s)


def power(g, nu):
    """The ground state of g·r^ν, for one ν."""
    mean = special.poch(1.5, nu / 2)
    delta = 1 / 8 - 0.75 * ground_state_sum(nu / 2) / nu**2
    return 1.5 * (0.5 + 1 / nu + delta) * (nu * mean / 1.5 * g) ** (2 / (2 + nu))


def logarithm(g):
    """The ground state of g·ln r."""
    s = np.arange(1, 10**6)
    delta = 1 / 8 - 1.5 / 8 * np.sum(np.cumprod(s / (s + 0.5)) / s**3)
    return g * (0.5 * (1 + special.digamma(1.5) + np.log(1.5 / g)) + delta)


def cornell(a, b):
    """The ground state of −a/r + b·r from the Coulomb start: u³ = a u² + 3b/2."""
    u = a / 3 + cubic(a * a / 3, 2 * a**3 / 27 + 1.5 * b)
    square = u * u
    return square / 2 - a * u + 1.5 * b / u - 0.375 * b * b / (square * square)


def yukawa(mu):
    """The ground state of −exp(−μr)/r from the Coulomb start, for μ < 1/2."""
    u = 1 / 3 - mu / 2 + cubic((2 + 3 * mu) / 6, (4 + 9 * mu - 27 * mu * mu) / 54)
    keep, lose = 2 * u / (2 * u + mu), (mu / (2 * u + mu)) ** 2
    # Σ (s + 1) lose^s / s from s = 2 on, in closed form.
    rest = lose * lose / (1 - lose) - np.log1p(-lose) - lose
    return u * u / 2 - u * keep**2 - keep**4 * rest
