"""The approximants of a cascade, and what can be said about them without an exact answer."""

import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from math import prod
from typing import Any, TypeVar, cast

import numpy as np
import sympy as sp

from .._errors import SelfSimError
from .._formula import Formula
from .._limits import MAX_GRID_POINTS
from .._numeric.arguments import checked_array
from .._numeric.evaluation import evaluate
from .._numeric.kernel import Kernel
from .._numeric.plan import Plan
from .._numeric.runtime.arrays import Array
from .._symbolic.conditions import Condition
from .._symbolic.derivative import derivative
from .._symbolic.parts import exists, named, opaque, substitute, variables
from .._text import read_expression
from .._values import by_name, checked_value, exact_number, grid_axis
from .branch import Branch
from .evolution import flow_end, linear_flow_end
from .extremes import ALL_LEVELS, at_infinity, is_rational_in, stable_intervals
from .results import Estimate, Stability

Method = TypeVar("Method", bound=Callable[..., Any])


def remembered(method: Method) -> Method:
    """Compute on demand, once for each object and set of arguments."""

    @wraps(method)
    def cached(self: Any, *args: Any) -> Any:
        memory = self.__dict__.setdefault("_memory", {})
        key = (method.__qualname__, *args)
        if key not in memory:
            memory[key] = method(self, *args)
        return memory[key]

    return cast(Method, cached)


class Cascade:
    """A sequence F₀, F₁, … in a variable x with a control u. Orders are computed on demand.

    Odd orders solve ∂F_k/∂u = 0, and even orders keep the control before them.
    """

    #: The letters of the approximants and of the perturbative sums.
    _letters = ("f", "F")

    def __init__(
        self,
        arguments: Sequence[sp.Symbol],
        x: sp.Symbol,
        u: sp.Symbol,
        typical: dict[sp.Symbol, sp.Expr],
    ) -> None:
        self._arguments, self._x, self._u, self._typical = tuple(arguments), x, u, typical

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """Name → the sympy symbol in use."""
        return {symbol.name: symbol for symbol in (*self._arguments, self._u)}

    @property
    def at(self) -> dict[str, sp.Expr]:
        """The typical values, which settle the choices that need numbers."""
        return {symbol.name: self._typical[symbol] for symbol in self._arguments}

    def perturbative(self, k: int) -> Formula:
        """The sum through order k, with the control free."""
        return self._perturbative(self._order(k, 0))

    def control(self, k: int) -> Formula:
        """The control function u_k, Eq. 15."""
        return self._control(self._order(k, 1, needs=_odd))

    def optimized(self, k: int, control: int | None = None) -> Formula:
        """f_k = F_k(x, u_k), Eq. 3. `control=1` keeps u₁ at every order."""
        k = self._order(k, 1)
        return self._optimized(k, _odd(k if control is None else self._order(control, 1)))

    def self_similar(self, k: int, tau: Any = None) -> Formula:
        """f_k*, the end of the flow from f_(k−1) after the time τ, Eq. 17.

        `tau` is a number or a name. By default it is `stability(k).tau`.
        """
        k = self._order(k, 2)
        return self._self_similar(k, self._default_tau(k) if tau is None else self._time(tau))

    def velocity(self, k: int) -> Formula:
        """v_k = F_(k+1) − F_k at the control u_k, Eq. 16."""
        return self._velocity(self._order(k, 1, needs=lambda k: k + 1))

    def multiplier(self, k: int) -> Formula:
        """The local multiplier μ_k = dy_k/dφ, as its image m_k in the parameters, Eqs. 18, 22."""
        k = self._order(k, 0)
        return self._dimensionless(f"m_{k}", self._multiplier(k), k)

    def ultralocal_multiplier(self, k: int) -> Formula:
        """μ_k/μ_(k−1), Eq. 20."""
        k = self._order(k, 1)
        return self._dimensionless(f"mbar_{k}", self._ultralocal(k), k)

    def lyapunov(self, k: int) -> Formula:
        """The local Lyapunov exponent ln|μ_k|/k, Eq. 23."""
        k = self._order(k, 1)
        size = sp.Abs(named(f"m_{k}", self._multiplier(k)))
        return self._dimensionless(f"lambda_{k}", sp.log(size) / k, k)

    def expansion_function(self, k: int = 1) -> Formula:
        """x_k(φ) of Eq. 4, with the further argument `phi`."""
        branch = self._branch(_odd(self._order(k, 1, needs=_odd)))
        x = branch.x if branch.expansion is None else branch.expansion
        return self._of_phi(f"{branch.x.name}_{k}", x, branch, branch.order)

    def trajectory(self, k: int) -> Formula:
        """y_k(φ) of Eq. 5, with the further argument `phi`."""
        branch = self._branch(_odd(k := self._order(k, 1)))
        return self._of_phi(f"y_{k}", sp.Add(*map(branch.along, range(k + 1))), branch, k)

    def stability(self, k: int = 2, /, **values: Any) -> Stability:
        """The paper's verdict over all combinations of the values given.

        What is not given takes its typical value. Levels that are given neither here nor in
        `at` run over all their values, with the limit n → ∞, if the multipliers are rational
        functions of them (Eq. 57).
        """
        k = self._order(k, 1)
        axes = self._axes(values)
        findings = self._largest_multipliers(k, axes)
        first = {symbol: axis[0] for symbol, axis in axes.items()}
        return Stability(k, *findings, *self._stable_intervals(self._typical | first))

    def estimate(self, k: int = 2, /, **values: Any) -> Estimate:
        """f_k and its likely error, from the terms alone. Arrays of values broadcast."""
        k = self._order(k, 1)
        point = self._point(values)
        value = self._numbers(self._optimized(k, _odd(k))._plan, point)
        error = self._error(k, point)
        if np.ndim(value):
            return Estimate(k, value, error)
        if np.isnan(value + error):
            self._explain(self._optimized(k, _odd(k))._plan, point)
        return Estimate(k, float(value), float(error))

    # What a kind of cascade provides.

    def _sum(self, k: int) -> sp.Expr:
        """F_k at the given x, with the control free."""
        raise NotImplementedError

    def _branch(self, k: int) -> Branch:
        """The stationary curve of the odd order k."""
        raise NotImplementedError

    def _why_not(self, k: int) -> str | None:
        """Why term k is not to be had, if it is not."""
        raise NotImplementedError

    def _heading(self) -> list[str]:
        """The problem, in a few lines of plain text."""
        raise NotImplementedError

    def _requirements(self, k: int) -> list[Condition]:
        return []

    def _keeps_digits(self, k: int) -> bool:
        """Whether the approximants through order k are known to be free of cancellation."""
        return False

    def _levels_left_open(self) -> list[sp.Symbol]:
        return []

    def _strength(self) -> sp.Symbol | None:
        """The parameter whose stable intervals are reported."""
        return self._x if self._x in self._arguments and self._x.is_positive else None

    # Formulas.

    def _order(self, k: Any, least: int, needs: Callable[[int], int] = int) -> int:
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or k < least:
            raise SelfSimError(f"the order must be a whole number from {least} up, got {k!r}")
        if reason := self._why_not(needs(int(k))):
            raise SelfSimError(reason)
        return int(k)

    def _formula(
        self,
        name: str,
        expr: sp.Expr,
        meaning: str,
        conditions: Iterable[Condition],
        floor: sp.Expr | None,
        extra: Sequence[sp.Symbol] = (),
    ) -> Formula:
        open_ones = tuple(c for c in dict.fromkeys(conditions) if c.test != sp.true)
        plan = Plan(sp.S(expr), (*self._arguments, *extra), open_ones, floor)
        return Formula(name, plan, [*self._heading(), f"{name}: {meaning}"])

    def _conditions(self, k: int, control: int) -> list[Condition]:
        return [*self._requirements(k), *self._branch(control).conditions]

    def _floor(self, k: int) -> sp.Expr | None:
        return None if self._keeps_digits(k) else sp.S.Zero

    @remembered
    def _perturbative(self, k: int) -> Formula:
        meaning = f"perturbation theory through order {k}"
        name = f"{self._letters[1]}_{k}"
        return self._formula(
            name, self._sum(k), meaning, self._requirements(k), sp.S.Zero, [self._u]
        )

    @remembered
    def _control(self, k: int) -> Formula:
        conditions = self._conditions(_odd(k), _odd(k))
        u, meaning = self._branch(_odd(k)).control, f"the control function of order {k}"
        return self._formula(f"{self._u.name}_{k}", u, meaning, conditions, self._floor(k))

    @remembered
    def _value(self, k: int, control: int) -> sp.Expr:
        branch = self._branch(control)
        if k <= control:
            return branch.total(k)
        last = named(f"{self._letters[0]}_{control}", branch.total(control))
        return last + sp.Add(*map(branch.here, range(control + 1, k + 1)))

    @remembered
    def _optimized(self, k: int, control: int) -> Formula:
        meaning = f"the optimized approximant of order {k}"
        meaning += f", with the control of order {control}" * (control != _odd(k))
        conditions, floor = self._conditions(k, control), self._floor(max(k, control))
        name = f"{self._letters[0]}_{k}"
        return self._formula(name, self._value(k, control), meaning, conditions, floor)

    @remembered
    def _velocity(self, k: int) -> Formula:
        v, conditions = self._branch(_odd(k)).here(k + 1), self._conditions(k + 1, _odd(k))
        floor = sp.Abs(opaque(self._value(k, _odd(k)))) / 1000
        return self._formula(f"v_{k}", v, f"the cascade velocity of order {k}", conditions, floor)

    @remembered
    def _multiplier(self, k: int) -> sp.Expr:
        if k == 0:
            return sp.S.One
        if k % 2:
            return self._branch(k).slope(0, k)
        return named(f"m_{k - 1}", self._multiplier(k - 1)) + self._branch(k - 1).slope(k, k)

    def _ultralocal(self, k: int) -> sp.Expr:
        return named(f"m_{k}", self._multiplier(k)) / named(f"m_{k - 1}", self._multiplier(k - 1))

    @remembered
    def _dimensionless(self, name: str, expr: sp.Expr, k: int) -> Formula:
        conditions = self._conditions(k, _odd(k)) if k else []
        if k and not variables(expr) >= variables(control := self._branch(_odd(k)).control):
            # Even a constant multiplier exists only where there is a control.
            conditions = [_as_relation(c) if c.test == control else c for c in conditions]
        return self._formula(name, expr, "a measure of stability", conditions, sp.S.One)

    @remembered
    def _flow_start(self, k: int) -> tuple[sp.Expr, sp.Expr, Condition]:
        """f_(k−1), its place on the curve, and the caution that it has one."""
        branch, letter = self._branch(_odd(k - 1)), self._letters[0]
        value = named(f"{letter}_{k - 1}", self._value(k - 1, branch.order))
        start = named(f"{branch.parameter.name}_0", branch.start(value))
        message = (
            f"{letter}_{k - 1} lies outside the range of phi, so the evolution integral and "
            f"{letter}_{k}* mean nothing; use {letter}_{k}, from optimized({k})"
        )
        return value, start, Condition(branch.takes(value, start), message, is_caution=True)

    @remembered
    def _self_similar(self, k: int, time: sp.Expr) -> Formula:
        branch, letter = self._branch(_odd(k - 1)), self._letters[0]
        value, start, caution = self._flow_start(k)
        w, phi, velocity = branch.parameter, branch.along(0), branch.along(k)
        conditions = [*self._conditions(k, branch.order), caution]
        end = linear_flow_end(velocity, phi, w, value, time)
        if end is None:
            rate = velocity / derivative(phi, w)
            reached = named(f"{w.name}_*", flow_end(rate, w, start, time), positive=w.is_positive)
            end = substitute(phi, {w: reached})
            lost = f"the flow leaves the range of phi before the time tau; use optimized({k})"
            conditions.append(Condition(reached, lost))
        meaning = f"the self-similar approximant of order {k}, with tau = {time}"
        extra = sorted(time.free_symbols - set(self._arguments), key=str)
        return self._formula(f"{letter}_{k}*", end, meaning, conditions, self._floor(k), extra)

    def _of_phi(self, name: str, expr: sp.Expr, branch: Branch, k: int) -> Formula:
        phi = sp.Symbol(unused_name("phi", self.symbols), real=True)
        start = named(branch.parameter.name, branch.start(phi))
        image = substitute(expr, {branch.parameter: start})
        meaning = "a function of phi = F_0 along the cascade"
        return self._formula(name, image, meaning, self._requirements(k), sp.S.Zero, [phi])

    def _time(self, tau: Any) -> sp.Expr:
        if isinstance(tau, str):
            tau = read_expression(tau, variables=self._arguments)
        if not isinstance(tau, sp.Symbol):
            return checked_value(sp.Symbol("tau", positive=True), tau)
        if tau.name in self.symbols:
            raise SelfSimError(f"{tau.name} is already in use here; give tau another name")
        return tau

    @remembered
    def _default_tau(self, k: int) -> sp.Expr:
        try:
            return Stability(k, *self._largest_multipliers(k, {})).tau
        except SelfSimError:
            return sp.S.Half  # with no multipliers at the typical values, the cautious choice

    # Numbers.

    def _given(self, values: dict[str, Any]) -> dict[sp.Symbol, Any]:
        symbols = {symbol.name: symbol for symbol in self._arguments}
        return {symbols[name]: value for name, value in by_name(values, symbols).items()}

    def _axes(self, values: dict[str, Any]) -> dict[sp.Symbol, list[sp.Expr]]:
        axes = {symbol: grid_axis(symbol, value) for symbol, value in self._given(values).items()}
        if prod(map(len, axes.values())) > MAX_GRID_POINTS:
            raise SelfSimError(f"the grid has over {MAX_GRID_POINTS} points; use fewer values")
        return axes

    def _point(self, values: dict[str, Any]) -> dict[sp.Symbol, Any]:
        """Typical values, overridden by numbers or by arrays that broadcast."""
        return self._typical | {
            symbol: checked_array(symbol, value) if np.ndim(value) else checked_value(symbol, value)
            for symbol, value in self._given(values).items()
        }

    @remembered
    def _kernel(self, plan: Plan) -> Kernel:
        return Kernel(plan)

    def _numbers(self, plan: Plan, point: dict[sp.Symbol, Any]) -> Array:
        """Values in doubles, and NaN without a warning where there are none."""
        arrays = [np.asarray(point[symbol], float) for symbol in plan.arguments]
        values = self._kernel(plan).compute(arrays)[0]
        return np.where(np.isfinite(values), values, np.nan)

    def _rough(self, expr: sp.Expr, k: int, point: dict[sp.Symbol, Any]) -> Array:
        """A quantity of order k of which a few digits will do."""
        floor = None if k <= 2 else sp.S.Zero
        plan = Plan(sp.S(expr), self._arguments, tuple(self._requirements(k)), floor)
        return self._numbers(plan, point)

    def _explain(self, plan: Plan, point: dict[sp.Symbol, Any]) -> None:
        """Raise the reason why `plan` has no value at this point."""
        evaluate(plan, [exact_number(point[s], s.name) for s in plan.arguments], 10)
        raise SelfSimError("double precision cannot hold these values; use other units")

    def _largest_multipliers(
        self, k: int, axes: dict[sp.Symbol, list[sp.Expr]]
    ) -> tuple[dict[int, float], float, bool, str]:
        orders = range(max(k - 1, 1), k + 1)
        exprs = [*map(self._multiplier, orders), self._ultralocal(k)]
        levels = [level for level in self._levels_left_open() if level not in axes]
        every = [s for s in self._arguments if s.is_integer]
        if not all(is_rational_in(expr, every) for expr in exprs):
            levels = []
        spans = axes | dict.fromkeys(levels, ALL_LEVELS)
        mesh = np.meshgrid(*(np.array(span, float) for span in spans.values()), indexing="ij")
        point = self._typical | dict(zip(spans, mesh, strict=True))
        sizes = [
            np.abs(self._rough(_with_control(self._multiplier(j), self._branch(_odd(j))), j, point))
            for j in orders
        ]
        if np.isnan(total := sum(sizes)).any():
            index = np.unravel_index(np.argmax(np.isnan(total)), np.shape(total))
            spot = {s: v[index] if np.ndim(v) else v for s, v in point.items()}
            self._explain(self.multiplier(k)._plan, spot)
        with np.errstate(all="ignore"):
            ratio = sizes[-1] / sizes[0] if k > 1 else sizes[0]
        largest = [float(np.nanmax(size, initial=0)) for size in (*sizes, ratio)]
        for level in levels:
            fixed = {s: axes.get(s, [self._typical[s]])[0] for s in every if s not in levels}
            limits = (at_infinity(substitute(expr, fixed), level) for expr in exprs)
            largest = list(map(max, largest, limits))
        inside = k < 2 or bool(np.all(self._in_range(k, point) == 1))
        multipliers = dict(zip(orders, largest[:-1], strict=True))
        return multipliers, largest[-1], inside, self._scope(axes, levels)

    def _in_range(self, k: int, point: dict[sp.Symbol, Any]) -> Array:
        """1 where the flow of order k starts inside the range of φ."""
        inside = sp.Piecewise((1, self._flow_start(k)[2].test), (0, True))
        return self._rough(inside, k - 1, point)

    def _scope(self, axes: dict[sp.Symbol, list[sp.Expr]], levels: list[sp.Symbol]) -> str:
        def described(symbol: sp.Symbol) -> str:
            if symbol in levels:
                return f"all {symbol.name}"
            axis = [f"{float(value):g}" for value in axes.get(symbol, [self._typical[symbol]])]
            return f"{symbol.name} = {axis[0]}" + f" ... {axis[-1]}" * (len(axis) > 1)

        return f"for {', '.join(map(described, self._arguments)) or 'this problem'}"

    def _stable_intervals(
        self, point: dict[sp.Symbol, Any]
    ) -> tuple[str | None, tuple[tuple[float, float], ...]]:
        strength = self._strength()
        if strength is None:
            return None, ()

        def multiplier(values: Array) -> Array:
            return self._rough(self._multiplier(1), 1, point | {strength: values})

        return strength.name, stable_intervals(multiplier, float(point[strength]) or 1.0)

    def _size(self, j: int, control: int, point: dict[sp.Symbol, Any]) -> Array:
        """|F_j − F_(j−1)| at the control of an odd order, or NaN if that term is not to be had."""
        if self._why_not(j):
            return np.nan
        return np.abs(self._rough(self._branch(control).here(j), j, point))

    def _error(self, k: int, point: dict[sp.Symbol, Any]) -> Array:
        """The two terms after the control's order; an odd order lacks the first, so there it
        counts twice. A term that is missing or diverges is taken to be as large as the one before.

        At high order the terms fall only as a power, so about as many more count as there have
        been; and the step from the previous control is added.
        """
        control = _odd(k)
        first = self._size(control + (not self._why_not(control + 1)), control, point)
        second = self._size(control + 2, control, point)
        error = first * (1 + k % 2) + np.where(np.isnan(second), first, second)
        if control > 1:
            values = (self._numbers(self._optimized(j, _odd(j))._plan, point) for j in (k, k - 2))
            error = control * error + np.abs(next(values) - next(values))
        value = self._numbers(self._optimized(k, control)._plan, point)
        return np.maximum(error, 1e-14 * np.abs(value))


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, with a number after it if a parameter already has that name."""
    names = set(taken)
    candidates = (wanted, *(f"{wanted}{j}" for j in range(len(names) + 1)))
    return next(name for name in candidates if name not in names)


def _odd(k: int) -> int:
    """The order whose control order k uses."""
    return k - 1 + k % 2


def _as_relation(condition: Condition) -> Condition:
    return Condition(exists(condition.test), condition.message)


def _with_control(expr: sp.Expr, branch: Branch) -> sp.Expr:
    return sp.Piecewise((opaque(sp.S(expr)), exists(branch.control)), (sp.nan, True))
