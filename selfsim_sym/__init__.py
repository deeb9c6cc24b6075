"""Symbolic self-similar perturbation theory (Yukalov and Yukalova, arXiv:hep-ph/9911357)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import SelfSimError, SelfSimWarning

if TYPE_CHECKING:
    from ._cascade.base import Cascade
    from ._derive import Derivation, derive
    from ._formula import Formula
    from ._from_terms import cascade
    from ._resum import resum
    from ._solver import eigenvalue

__version__ = "0.1.0"
__all__ = [
    "Cascade",
    "Derivation",
    "Formula",
    "SelfSimError",
    "SelfSimWarning",
    "cascade",
    "derive",
    "eigenvalue",
    "resum",
]

# Loaded on first use, so that `selfsim --help` does not wait for sympy.
_HOMES = {
    "derive": "._derive",
    "Derivation": "._derive",
    "cascade": "._from_terms",
    "Cascade": "._cascade.base",
    "resum": "._resum",
    "eigenvalue": "._solver",
    "Formula": "._formula",
}


def __getattr__(name: str) -> Any:
    if name in ("integrals", "phi4"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
