"""Charmonium from the Cornell potential, in GeV.

With ħ = c = 1 lengths are in 1/GeV. The parameters are of the size that such fits give.
"""

from selfsim_sym import derive, eigenvalue

POTENTIAL = "-kappa/r + sigma*r"
QUARK, VALUES = 1.84, {"kappa": 0.52, "sigma": 0.183}
J_PSI = 3.097

d = derive(POTENTIAL, mass=QUARK / 2, trial="harmonic", at=VALUES)
offset = J_PSI - eigenvalue(POTENTIAL, mass=QUARK / 2, **VALUES)

print("state   e_2 in GeV       numerical")
for name, n, l in [("1S", 0, 0), ("1P", 0, 1), ("2S", 1, 0), ("1D", 0, 2), ("3S", 2, 0)]:
    level = d.estimate(n=n, l=l)
    exact = eigenvalue(POTENTIAL, mass=QUARK / 2, n=n, l=l, **VALUES)
    print(f"{name}      {level.value + offset:.3f} +/- {level.error:.3f}  {exact + offset:.3f}")
    assert abs(level.value - exact) < level.error
