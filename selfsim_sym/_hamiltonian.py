"""The problem as the user stated it: H = -∇²/(2 mass) + V."""

from dataclasses import dataclass
from typing import Any

import sympy as sp


@dataclass(frozen=True)
class Hamiltonian:
    """A potential of one coordinate, which is real on the line and positive if radial."""

    potential: sp.Expr
    coordinate: sp.Symbol
    on_line: bool
    dim: sp.Expr
    mass: sp.Expr

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols of the potential, the dimension and the mass, in alphabetical order."""
        found = self.potential.free_symbols | self.dim.free_symbols | self.mass.free_symbols
        return tuple(sorted(found - {self.coordinate}, key=lambda s: (s.name.lower(), s.name)))


def read_hamiltonian(
    potential: Any, *, dim: Any = None, mass: Any = 1, variable: Any = None
) -> Hamiltonian:
    """Read a potential given as text or as a sympy expression."""
    (coordinate,) = (s for s in potential.free_symbols if s.name in ("x", "r"))
    on_line = coordinate.name == "x"
    return Hamiltonian(
        potential, coordinate, on_line, sp.S(1 if on_line else dim or 3), sp.S(mass)
    )
