"""The anharmonic oscillator from weak to strong coupling. Give a file name to get a plot."""

import sys

import numpy as np

from selfsim_sym import derive

d = derive("x^2/2 + g*x^4", coupling="g", n=0)
print(d.self_similar(2, tau=1))
print()
print(d.check(g=np.logspace(-3, 3, 7)))

if len(sys.argv) > 1:
    d.check(g=np.logspace(-3, 3, 49)).plot(sys.argv[1])
