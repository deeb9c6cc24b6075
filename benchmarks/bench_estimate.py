"""How often the error estimate covers the true error of e₂, and by how much."""

import sys
from pathlib import Path

import numpy as np
from timing import row, table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from estimate_cases import SINGLE_TERMS, SUMS, ratios

if __name__ == "__main__":
    groups = {"One power or logarithm": SINGLE_TERMS, "Sums and other wells": SUMS}
    table("Potentials", "Count", "Levels", "Covered", "Median of estimate over error", "Least")
    for name, potentials in groups.items():
        found = np.concatenate([ratios(potential) for potential in potentials])
        covered, median = f"{np.mean(found >= 1):.1%}", f"{np.median(found):.1f}"
        row(name, len(potentials), len(found), covered, median, f"{found.min():.2f}")
