"""Section 2 of the paper for any sequence of terms. Nothing here knows any physics."""

from .base import Cascade
from .from_terms import cascade

__all__ = ["Cascade", "cascade"]
