"""Time to derive u₁, e₁, e₂, e₂* and the multipliers, each potential in a new process.

The time runs from after the import. It includes the automatic choice of the start and of τ.
"""

import json
import statistics
import sys

from timing import in_new_process, row, seconds, table

from selfsim_sym import derive, phi4

PAPER = [
    ("g*x^4", {}),
    ("g*x^6", {}),
    ("g*x^8", {}),
    ("g*r^4", {"dim": "D"}),
    ("g*r^nu", {}),
    ("B*ln(r/b)", {"mass": "m", "trial": "harmonic"}),
    ("g*ln(r)", {"trial": "coulomb"}),
    ("zero-dimensional φ⁴", {}),
]
NEW = [
    ("x^2/2 + g*x^4", {}),
    ("x^2/2 + g*x^4", {"coupling": "g"}),
    ("-x^2/2 + g*x^4", {}),
    ("x^2/2 + a*x^4 + b*x^6", {}),
    ("x^2/2 + a*x^3 + g*x^4", {}),
    ("-a/r + b*r", {}),
    ("-a/r + c/r^2", {}),
    ("r^2/2 + g/r^(3/2)", {}),
    ("-a*exp(-mu*r)/r", {}),
    ("-V0*exp(-r^2)", {}),
    ("V0*(exp(-2*x) - 2*exp(-x))", {}),
    ("-V0/(1 + exp((r - R)/a))", {}),
    ("-d/(exp(d*r) - 1)", {}),
    ("-V0/cosh(x)^2", {}),
    ("x^2/2 + g*x^2/(1 + x^2)", {}),
    ("g*sqrt(1 + r^2)", {}),
]


def derive_all(potential, options):
    d = phi4.cascade(4) if "φ" in potential else derive(potential, **options)
    return d.control(1), d.optimized(1), d.optimized(2), d.self_similar(2), d.multiplier(2)


def main():
    cases = PAPER + NEW
    if len(sys.argv) > 1:
        print(json.dumps(seconds(lambda: derive_all(*cases[int(sys.argv[1])]))))
        return
    times = []
    table("Potential", "Options", "Seconds")
    for index, (potential, options) in enumerate(cases):
        times.append(in_new_process(__file__, index))
        row(potential, ", ".join(f"{k}={v}" for k, v in options.items()), f"{times[-1]:.2f}")
    for name, part in (("The paper", times[: len(PAPER)]), ("New", times[len(PAPER) :])):
        print(f"{name}: median {statistics.median(part):.2f} s, longest {max(part):.2f} s")


if __name__ == "__main__":
    main()
