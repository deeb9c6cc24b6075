"""Nine coefficients of a divergent series, summed by a cascade and by Padé's [4/4].

Padé's approximant levels off at strong coupling; the cascade is told that the energy grows
as g^(1/3).
"""

import mpmath

from selfsim_sym import derive, eigenvalue, resum

POTENTIAL = "x^2/2 + g*x^4"

coefficients = derive(POTENTIAL, coupling="g", n=0).series(8)
summed = resum(coefficients, p=1, q=3).optimized(8)
top, bottom = mpmath.pade([mpmath.mpf(c.p) / c.q for c in coefficients], 4, 4)

print("      g   eigenvalue   cascade error   Padé error")
for g in (0.01, 0.1, 1, 10, 1000):
    exact = eigenvalue(POTENTIAL, g=g)
    pade = mpmath.polyval(top[::-1], g) / mpmath.polyval(bottom[::-1], g)
    errors = [float(value / exact - 1) for value in (summed.evaluate(g=g), pade)]
    print(f"{g:7g} {exact:12.7f} {errors[0]:15.1e} {errors[1]:12.1e}")
