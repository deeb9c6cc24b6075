"""The numbers of the paper, recomputed. See docs/corrections.md for those that differ."""

from .figure import Figure
from .result import PaperReport, paper

__all__ = ["Figure", "PaperReport", "paper"]
