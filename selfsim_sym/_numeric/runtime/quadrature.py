"""Means, sums over all other levels, and plain integrals, by adaptive quadrature."""

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array, Callback, _called, _flattened
from .panels import _NODES, _RUNNING, _TO_SERIES, _WEIGHTS, _flat_panels, _level_panels, _Panels

_HIGHEST_LEVEL = 5000
# A panel is halved while its last Chebyshev coefficients exceed this share of the whole.
_ROUGHNESS = 1e-11
_MOST_HALVINGS = 150
_MOST_ROUGH_PANELS = 1000


def mean(f: Callback, captured: Sequence[Array], n: Array, a: Array) -> Array:
    """<n|f|n> in the Laguerre states of index a, or the Hermite states for a = -1."""
    return _by_level([f], captured, n, a)


def level_sum(f: Callback, h: Callback, captured: Sequence[Array], n: Array, a: Array) -> Array:
    """The sum of <n|f|s><s|h|n>/(s - n) over all s != n, as one integral with no cut-off."""
    return _by_level([f, h], captured, n, a) * np.where(a == -1, 2, 4)


def area(f: Callback, captured: Sequence[Array], start: Array, stop: Array, pieces: float) -> Array:
    """The integral of f from start to stop."""
    shape, (flat,) = _flattened([start, stop - start, *captured])

    def stretched(y: Array, start: Array, length: Array, *rest: Array) -> Array:
        return f(start + length * y, *rest) * length

    points = np.arange(len(flat[0]))
    return _Integral([stretched], flat, _flat_panels(int(pieces))).total(points, 0).reshape(shape)


def _by_level(functions: list[Callback], captured: Sequence[Array], n: Array, a: Array) -> Array:
    shape, ((n, a), flat) = _flattened([n, a], captured)
    result = np.full(n.shape, np.nan)
    usable = np.flatnonzero((n <= _HIGHEST_LEVEL) & (a >= -1) & (a < 1e6))
    levels, which = np.unique(n[usable] + 1j * a[usable], return_inverse=True)
    groups = np.split(usable[np.argsort(which)], np.cumsum(np.bincount(which))[:-1])
    for level, points in zip(levels, groups, strict=False):
        panels = _level_panels(int(level.real), float(level.imag))
        result[points] = _Integral(functions, flat, panels).total(points, 1e-20)
    return result.reshape(shape)


class _Integral:
    """The integral of rho f for one function; for two, that of rho (F Y + H X), where F and H
    are f and h less their means, and X and Y the running integrals of sigma F and sigma H."""

    def __init__(self, functions: list[Callback], captured: list[Array], panels: _Panels) -> None:
        self.functions, self.captured, self.panels = functions, captured, panels
        self.paired = len(functions) == 2
        everywhere = np.arange(len(panels.middle))
        self.x, self.rho, self.sigma = self.weights(everywhere, _NODES[None, :], 1.0)

    def weights(self, panel: Array, where: Array, share: float) -> tuple[Array, Array, Array]:
        """Arguments and weights at the places `where` in [-1, 1], a row for each panel."""
        powers = np.vander(where.ravel(), self.panels.psi.shape[1], True).reshape(*where.shape, -1)
        psi = (powers @ self.panels.psi[panel, :, None])[..., 0]
        chi = (powers @ self.panels.chi[panel, :, None])[..., 0] if self.paired else 0.0
        half = self.panels.half[panel, None]
        x = self.panels.middle[panel, None] + half * where
        return (
            x * x if self.panels.squared else x,
            share * half * psi * psi,
            share * half * psi * chi,
        )

    def total(self, points: Array, least_mass: float) -> Array:
        """Use the panels that hold `least_mass`, and more where the outermost still count."""
        heavy = np.flatnonzero(self.rho @ _WEIGHTS >= least_mass)
        span = slice(max(heavy[0] - 1, 0), heavy[-1] + 2)
        chunks = np.array_split(points, 1 + len(points) * self.x[span].size // 50_000)
        sums = [self.summed(chunk, span) for chunk in chunks if len(chunk)]
        result, ends = np.concatenate(sums, axis=1) if sums else np.empty((2, 0))
        if least_mass and (unfinished := np.flatnonzero(ends > 1e-16)).size:
            wider = least_mass**2
            result[unfinished] = self.total(points[unfinished], wider) if wider else np.nan
        return result

    def summed(self, points: Array, span: slice) -> Array:
        """The integral over the panels in `span`, and the share of the outermost two."""
        distinct = list(dict.fromkeys(self.functions))
        values = {f: _called(f, self.x[None, span], self.captured, points) for f in distinct}
        sizes = {f: (np.abs(values[f] * self.rho[span]) @ _WEIGHTS) for f in distinct}
        floors = {f: _ROUGHNESS * size.sum(axis=1) for f, size in sizes.items()}

        def moments(functions: list[Callback], offsets: list[Array]) -> Array:
            def sample(rows: Array, x: Array) -> list[Array]:
                raw = [_called(f, x, self.captured, points[rows]) for f in functions]
                return [v - offset[rows, None] for v, offset in zip(raw, offsets, strict=True)]

            first = [values[f] - o[:, None, None] for f, o in zip(functions, offsets, strict=True)]
            floor = np.array([floors[f] for f in functions])
            found, error = _moments(first, self.rho[span], self.sigma[span])
            rows, panel = np.nonzero((error > floor[:, :, None]).any(axis=0))
            if rows.size:
                refined = self.halved(sample, floor, rows, panel + span.start, 0.0 * rows, 1)
                found[:, rows, panel] = refined
            return found

        means = {f: moments([f], [0.0 * points])[0].sum(axis=1) for f in distinct}
        ends = np.max([s[:, [0, -1]].max(axis=1) / s.sum(axis=1) for s in sizes.values()], axis=0)
        if not self.paired:
            return np.array([means[distinct[0]], ends])
        found = moments(self.functions, [means[f] for f in self.functions])
        terms = _chained(found, self.panels.anchor - span.start)
        outermost = np.abs(terms[:, [0, -1]]).max(axis=1) / np.abs(terms).sum(axis=1)
        return np.array([terms.sum(axis=1), np.fmax(ends, outermost)])

    def halved(
        self,
        sample: Callable[[Array, Array], list[Array]],
        floor: Array,
        rows: Array,
        panel: Array,
        centre: Array,
        depth: int,
    ) -> Array:
        """The moments of pieces of panels, from their two halves."""
        share, count = 0.5**depth, len(rows)
        rows, panel = np.tile(rows, 2), np.tile(panel, 2)
        centre = np.concatenate([centre - share, centre + share])
        x, rho, sigma = self.weights(panel, centre[:, None] + share * _NODES, share)
        found, error = _moments(sample(rows, x), rho, sigma)
        rough = (error > floor[:, rows]).any(axis=0)
        hopeless = np.bincount(rows, rough)[rows] > _MOST_ROUGH_PANELS * (depth < _MOST_HALVINGS)
        found[:, hopeless] = np.nan
        if (again := np.flatnonzero(rough & ~hopeless)).size:
            pieces = rows[again], panel[again], centre[again]
            found[:, again] = self.halved(sample, floor, *pieces, depth + 1)
        left, right = found[:, :count], found[:, count:]
        whole = left + right
        if len(whole) > 1:
            whole[4] += right[0] * left[3] + right[1] * left[2]
        return whole


def _moments(values: list[Array], rho: Array, sigma: Array) -> tuple[Array, Array]:
    """On each panel the integral of rho f, or for a pair those of rho F, rho H, sigma F,
    sigma H and rho (F Y + H X); and for each function the size of what is not resolved."""
    weighted = np.array([v * rho for v in values])
    error = np.abs(weighted @ _TO_SERIES[-2:].T).sum(axis=-1)
    if len(values) == 1:
        return weighted @ _WEIGHTS, error
    running = np.array([v * sigma for v in values]) @ _RUNNING
    crossed = (weighted[0] * running[1] + weighted[1] * running[0]) @ _WEIGHTS
    return np.array([*(weighted @ _WEIGHTS), *running[..., -1], crossed]), error


def _chained(moments: Array, anchor: int) -> Array:
    """Each panel's share of the pair's integral, with X and Y run from the anchor outwards."""
    steps = moments[2:4]
    leftward = -np.cumsum(steps[..., :anchor][..., ::-1], axis=-1)[..., ::-1]
    rightward = np.cumsum(steps[..., anchor:], axis=-1) - steps[..., anchor:]
    running = np.concatenate([leftward, rightward], axis=-1)
    return moments[4] + moments[0] * running[1] + moments[1] * running[0]
