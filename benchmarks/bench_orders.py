"""High orders: accuracy, time and memory, and the exact series beside pymablock."""

import json
import resource
import sys
import time

import mpmath
import numpy as np
import sympy as sp
from timing import in_new_process, row, seconds, table

from selfsim_sym import derive, eigenvalue

# The published ground state of −d²/dx² + x⁴, which is 2^(2/3) times that of −½ d²/dx² + x⁴.
PUBLISHED = "1.060362090484182899647046016692"


def quartic(order):
    start = time.perf_counter()
    value = derive("x^4", n=0).optimized(order).evaluate(digits=30)
    elapsed = time.perf_counter() - start
    with mpmath.workdps(40):
        error = abs(value * mpmath.cbrt(4) / mpmath.mpf(PUBLISHED) - 1)
    return float(error), elapsed, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def ground_state():
    table("Order", "Relative error for x⁴", "Seconds", "Peak memory, MB")
    for order in (3, 11, 21, 51, 101, 201, 251, 301):
        error, elapsed, memory = in_new_process(__file__, order)
        row(order, f"{error:.0e}", f"{elapsed:.1f}", f"{memory:.0f}")


def oscillator():
    couplings, potential = np.logspace(-3, 3, 25), "x^2/2 + g*x^4"
    kernel = derive(potential).optimized(51).kernel()
    table("n", "Largest relative error at order 51", "At g", "Within 10⁻⁹")
    for n in range(6):
        exact = np.array([eigenvalue(potential, g=g, n=n) for g in couplings])
        errors = np.abs(kernel(couplings, n) / exact - 1)
        verdict = "yes" if errors.max() <= 1e-9 else "NO"
        row(n, f"{errors.max():.0e}", f"{couplings[errors.argmax()]:g}", verdict)


def with_pymablock():
    from pymablock import block_diagonalize
    from sympy.physics.quantum import Dagger
    from sympy.physics.quantum.boson import BosonOp

    a, g = BosonOp("a"), sp.Symbol("g", positive=True)
    hamiltonian = Dagger(a) * a + g * (a + Dagger(a)) ** 4 / 4
    return seconds(lambda: block_diagonalize(sp.Matrix([[hamiltonian]]), symbols=[g])[0][0, 0, 4])


def series():
    ours = seconds(lambda: derive("x^2/2 + g*x^4", coupling="g").series(20))
    theirs = with_pymablock()
    print(
        f"Symbolic n: our order 20 takes {ours:.2f} s and pymablock's order 4 {theirs:.2f} s, "
        f"a ratio of {ours / theirs:.2f}."
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(quartic(int(sys.argv[1]))))
    else:
        for part in (series, ground_state, oscillator):
            part()
            print()
