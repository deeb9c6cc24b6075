"""Perturbation theory on a grid, with none of the package's algebra. The mass is 1."""

import numpy as np
from scipy import optimize, special


def second_derivative(count, step):
    """The sinc representation of d²/dy²."""
    apart = np.subtract.outer(np.arange(count), np.arange(count))
    off = -2 * (-1.0) ** apart / np.where(apart, apart, 1) ** 2
    return np.where(apart, off, -(np.pi**2) / 3) / step**2


def second_order(operator, metric, state, perturbation):
    """E⁽¹⁾ and E⁽²⁾, where operator·state = 0, by solving for the first-order state."""
    norm = state @ (metric * state)
    first = state @ (metric * perturbation * state) / norm
    source = metric * (perturbation - first) * state
    scale = 1 / np.sqrt(1 + np.abs(np.diag(operator)))
    border = (scale * metric * state)[None, :] / np.abs(scale * metric * state).max()
    matrix = np.block([[scale[:, None] * operator * scale, border.T], [border, np.zeros((1, 1))]])
    correction = scale * np.linalg.solve(matrix, np.append(-scale * source, 0))[:-1]
    return first, source @ correction / norm


def radial(potential, n, l, dim, trial):
    """u ↦ (E₁, E₂), on a grid in ln r. It needs l + dim/2 > 1."""
    alpha = l + dim / 2 - 1

    def energies(u, order=2):
        y = np.arange(-16 / min(alpha, 2), 4.8 if trial == "coulomb" else 2.5, 0.06)
        if trial == "harmonic":
            r, zeroth = np.exp(y) / np.sqrt(u), (2 * n + alpha + 1) * u
            start, t = u * u * r * r / 2, u * r * r
            state = t ** (alpha / 2) * np.exp(-t / 2) * special.eval_genlaguerre(n, alpha, t)
        else:
            decay = u / (n + alpha + 0.5)
            r, zeroth = np.exp(y) / (2 * decay), -decay * decay / 2
            start, t = -u / r, 2 * decay * r
            state = t**alpha * np.exp(-t / 2) * special.eval_genlaguerre(n, 2 * alpha, t)
        change = potential(r) - start
        if order == 1:
            return zeroth + np.average(change, weights=(r * state) ** 2), None
        operator = -second_derivative(len(y), 0.06) / 2
        operator += np.diag(alpha**2 / 2 + r * r * (start - zeroth))
        first, second = second_order(operator, r * r, state, change)
        return zeroth + first, zeroth + first + second

    return energies


def line(potential, n):
    """(u, centre) ↦ (E₁, E₂) for a smooth potential on the line."""
    z = np.arange(-11, 11.01, 0.1)
    state = np.exp(-z * z / 2) * special.eval_hermite(n, z)

    def energies(u, centre=0.0, order=2):
        zeroth, change = (n + 0.5) * u, potential(centre + z / np.sqrt(u)) - u * z * z / 2
        if order == 1:
            return zeroth + np.average(change, weights=state**2), None
        operator = u * (np.diag(z * z / 2 - n - 0.5) - second_derivative(len(z), 0.1) / 2)
        first, second = second_order(operator, np.ones_like(z), state, change)
        return zeroth + first, zeroth + first + second

    return energies


def slope(f, x, step=1e-3):
    return (8 * (f(x + step) - f(x - step)) - f(x + 2 * step) + f(x - 2 * step)) / (12 * step)


def optimised(energies):
    """(u₁, e₁, e₂) at the lowest minimum of E₁."""

    def first(s):
        return energies(np.exp(s), order=1)[0]

    grid = np.linspace(-5, 5, 101)
    values = np.array([first(s) for s in grid])
    dips = [i for i in range(1, 100) if values[i - 1] > values[i] < values[i + 1]]
    best = min(dips, key=values.__getitem__)
    s = optimize.brentq(lambda s: slope(first, s), grid[best - 1], grid[best + 1], xtol=1e-13)
    return np.exp(s), *energies(np.exp(s))


def optimised_with_centre(energies):
    """(u₁, centre, e₁, e₂) at the lowest minimum of E₁ in both."""

    def first(point):
        return energies(np.exp(point[0]), point[1], order=1)[0]

    def gradient(point):
        return [slope(lambda h, e=e: first(point + h * e), 0.0) for e in np.eye(2)]

    starts = [(s, c) for s in np.linspace(-1, 3, 17) for c in np.linspace(-3, 3, 31)]
    rough = optimize.minimize(first, min(starts, key=first), method="Nelder-Mead").x
    s, centre = optimize.root(gradient, rough, tol=1e-12).x
    return np.exp(s), centre, *energies(np.exp(s), centre)


def matrix_series(unperturbed, perturbation, n, order):
    """Rayleigh–Schrödinger coefficients for diag(unperturbed) + ε·perturbation."""
    gaps = unperturbed[n] - unperturbed
    gaps[n] = np.inf
    states, energies = [np.eye(len(gaps))[n]], [unperturbed[n]]
    for k in range(1, order + 1):
        pushed = perturbation @ states[-1]
        energies.append(pushed[n])
        states.append((pushed - sum(energies[j] * states[k - j] for j in range(1, k))) / gaps)
    return energies
