"""The ground state of a screened Coulomb well, from both starts."""

from selfsim_sym import derive, eigenvalue

POTENTIAL = "-exp(-mu*r)/r"

d = derive(POTENTIAL, n=0, l=0, at={"mu": 0.2})
print(f"The {d.trial} start is taken, as {d.trial_reason}.")
for mu in (0.05, 0.5, 1.0):
    print(f"\nmu = {mu}: the eigenvalue is {eigenvalue(POTENTIAL, mu=mu):.7f}")
    print(d.compare_starts(mu=mu))

print("\nAt this level the control is the root of a cubic:")
print(d.control(1))
