"""Values that users give to named parameters: matched to names, made exact, checked."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp

from ._errors import SelfSimError
from ._limits import MAX_LEVEL


def by_name(given: Mapping[Any, Any], names: Iterable[str]) -> dict[str, Any]:
    """Key `given` by the entries of `names`; `lambda_` and `λ` both stand for `lambda`."""
    known = list(names)
    matched = {}
    for key, value in given.items():
        name = str(key) if str(key) in known else str(key).removesuffix("_")
        if name not in known:
            raise SelfSimError(f"there is no parameter {key}; use {', '.join(known) or 'none'}")
        matched[name] = value
    return matched


def require_all(values: Mapping[str, Any], names: Iterable[str]) -> None:
    """Refuse unless every one of `names` has a value."""
    missing = [name for name in names if name not in values]
    if missing:
        raise SelfSimError(f"no value for {', '.join(missing)}; add, say, {missing[0]}=1")


def exact_number(value: Any, name: str) -> sp.Expr:
    """A finite real number as an exact sympy number; the float 0.15 is 3/20."""
    if isinstance(value, numbers.Integral):
        return sp.Integer(int(value))
    if isinstance(value, sp.Expr):
        return value
    return sp.Rational(str(Decimal(str(value)) if "/" not in str(value) else value))


def checked_value(symbol: sp.Symbol, value: Any) -> sp.Expr:
    """`exact_number`, held to the assumptions of `symbol`; 0 passes as a limit of positive."""
    number = exact_number(value, symbol.name)
    if symbol.is_integer and not (number.is_integer and number <= MAX_LEVEL):
        raise SelfSimError(f"{symbol} must be a whole number, got {value}")
    if symbol.is_nonnegative and number.is_negative:
        raise SelfSimError(f"{symbol} must not be negative, got {value}")
    return number


def grid_axis(symbol: sp.Symbol, values: Any) -> list[sp.Expr]:
    """One value or several (list, range, array, range text), each through `checked_value`."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return [checked_value(symbol, value) for value in (values if several else [values])]
