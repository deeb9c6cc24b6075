"""The point routine as one compiled loop that numba can vectorise."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from .._extras import optional_module
from .._symbolic.nodes import CubicRoot, Node
from .printer import identifiers
from .program import Call, Program
from .runtime.arrays import Array
from .vectorised import RESERVED, NumPyPrinter

# Not "reassoc" or "nnan": the order of operations and NaN both matter.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}


class _ScalarPrinter(NumPyPrinter):
    functions: ClassVar[Mapping[str, str]] = {
        name: text for name, text in NumPyPrinter.functions.items() if "special." not in text
    }

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({then} if {condition} else {otherwise})"


def _cubic_root(p: float, q: float) -> float:
    """`runtime.special.cubic_root` with no call and no branch, so that it vectorises."""
    size = abs(p)
    # A third of the bits of a double, read as an integer, is near those of its cube root.
    bits = np.float64(q + size * np.sqrt(size)).view(np.int64)
    z = np.int64(bits * (1 / 3) + 3.07130604336e18).view(np.float64)
    z = q / (z * z + 1e-300) if p < 0 else z
    half_q, half_p = 0.5 * q, 0.5 * p - 1e-300
    for _ in range(2):  # Halley's method
        square = z * z
        value, slope = z * (0.5 * square - half_p) - half_q, 1.5 * square - half_p
        z -= value * slope / (slope * slope - 1.5 * z * value + 1e-300)
    square = z * z
    return (square * z + half_q) / (1.5 * square - half_p) if size + q else 0.0


@cache
def _namespace() -> dict[str, Any]:
    numba = optional_module("numba", "fast")
    return {"np": np, "cubic_root": numba.njit(inline="always", **_OPTIONS)(_cubic_root)}


def compiled_point_function(program: Program) -> Callable[..., None] | None:
    """f(inputs, rows, columns, targets), or None if a step needs the helpers in NumPy."""
    numba = optional_module("numba", "fast")
    routine = program.point
    values = [*(value for _, value in routine.steps), *routine.results]
    if not all(map(_is_elementary, values)):
        return None
    printer = _ScalarPrinter(identifiers(program, [*RESERVED, "i", "row", "rows", "columns"]))
    names = [printer.names[symbol] for symbol in routine.inputs]
    steps = [f"{printer.doprint(target)} = {printer.doprint(v)}" for target, v in routine.steps]
    steps += [f"_out{k}[i] = {printer.doprint(v)}" for k, v in enumerate(routine.results)]

    @cache
    def loop(varies: tuple[bool, ...]) -> Callable[..., None]:
        source = _loop_source(names, varies, steps, len(routine.results))
        namespace = dict(_namespace())
        exec(source, namespace)  # made of checked identifiers and numbers only
        return numba.njit(**_OPTIONS)(namespace["loop"])

    def run(inputs: list[Array], rows: Array, columns: Array, targets: list[Array]) -> None:
        loop(tuple(bool(x.ndim) for x in [*inputs, rows]))(*inputs, rows, columns, *targets)

    return run


def _is_elementary(value: sp.Basic | Call) -> bool:
    return not isinstance(value, Call) and all(
        isinstance(node, CubicRoot) or type(node).__name__ in _ScalarPrinter.functions
        if isinstance(node, sp.Function)
        else isinstance(node, CubicRoot)
        for node in value.atoms(sp.Function, Node)
    )


def _loop_source(names: list[str], varies: tuple[bool, ...], steps: list[str], outputs: int) -> str:
    """`names` are the point's own inputs, then the level's; `varies` ends with the rows."""
    own, shared = names[: len(varies) - 1], names[len(varies) - 1 :]
    parameters = [f"_in{k}" for k in range(len(own))] + ["rows", "columns"]
    parameters += [f"_out{k}" for k in range(outputs)]
    reads = [f"{name} = _in{k}{'[i]' * varies[k]}" for k, name in enumerate(own)]
    lookups = [f"row = np.uint64(rows{'[i]' * varies[-1]})"]
    lookups += [f"{name} = columns[{k}, row]" for k, name in enumerate(shared)]
    body = "".join(f"        {line}\n" for line in [*reads, *lookups, *steps])
    return f"def loop({', '.join(parameters)}):\n    for i in range(len(_out0)):\n{body}"
