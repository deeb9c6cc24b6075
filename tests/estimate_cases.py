"""The levels on which the error estimate is measured, in tests and in benchmarks."""

import numpy as np

from selfsim_sym import SelfSimError, derive, eigenvalue

SINGLE_TERMS = [
    *("r^0.15", "r^0.5", "r", "r^1.5", "r^3", "r^4", "r^5", "r^6", "ln(r)/2", "3*ln(r)"),
    *("-1/sqrt(r)", "-r^(-1.3)", "abs(x)", "abs(x)^3", "x^4", "x^6", "x^8", "sqrt(abs(x))"),
]
SUMS = [
    *("x^2/2 + x^4/100", "x^2/2 + x^4", "-x^2/2 + x^4/2", "x^4 - 4*x^2", "x^2/2 + x^4/2 + x^6/10"),
    *(
        "x^2/2 + 0.3*x^3 + 0.2*x^4",
        "-0.5/r + r",
        "-1/r + r/20",
        "-exp(-r/20)/r",
        "r^2/2 + 0.1/r^1.5",
    ),
    *("-40*exp(-r^2)", "-30*exp(-r)", "r^2/2 + r^2/(1 + r^2)", "-0.05/(exp(0.05*r) - 1)"),
    *("-21/cosh(x)^2", "50*(exp(-2*x) - 2*exp(-x))", "-10/(1 + exp(2*(r - 4)))", "sqrt(1 + r^2)"),
    *("cosh(x)", "x^2/2 + cos(2*x)", "r^2*ln(r)", "(r - 4)^2"),
]


def ratios(potential):
    """The estimate over the true error of e₂, for up to six levels."""
    d = derive(potential)
    levels = [{"n": n} for n in (0, 1, 2, 3, 4, 5)]
    if "l" in d.symbols:
        levels = [{"n": n, "l": l} for n, l in ((0, 0), (1, 0), (2, 0), (0, 1), (1, 2), (0, 3))]
    found = []
    for level in levels:
        try:
            estimate, exact = d.estimate(**level), eigenvalue(potential, **level)
        except SelfSimError:
            continue  # not bound, or with no control
        found.append(estimate.error / abs(estimate.value - exact))
    return np.array(found)
