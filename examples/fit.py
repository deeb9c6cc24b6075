"""Fitting a potential to levels with exact derivatives, and a sweep in several processes."""

from multiprocessing import Pool

import numpy as np
from scipy.optimize import least_squares

from selfsim_sym import derive, eigenvalue

POTENTIAL = "-a/r + b*r"
N, L = np.array([0, 0, 1, 0, 1, 2]), np.array([0, 1, 0, 2, 1, 0])


def main():
    data = [eigenvalue(POTENTIAL, a=0.3, b=1.2, n=n, l=l) for n, l in zip(N, L, strict=True)]
    e2 = derive(POTENTIAL, trial="harmonic").optimized(2)
    energy, slopes = e2.kernel(), [e2.diff(name).kernel() for name in ("a", "b")]
    fit = least_squares(
        lambda p: energy(*p, N, L) - data,
        [1, 1],
        jac=lambda p: np.column_stack([slope(*p, N, L) for slope in slopes]),
        bounds=(0, np.inf),
    )
    print(f"a = {fit.x[0]:.3f}, b = {fit.x[1]:.3f}, from levels made with a = 0.3, b = 1.2")
    assert np.allclose(fit.x, [0.3, 1.2], atol=0.01)

    # A kernel pickles, so joblib and Dask take it in the same way.
    tensions = np.linspace(0.5, 2, 100_000)
    with Pool(2) as pool:
        sweeps = pool.starmap(energy, [(fit.x[0], tensions, n, 0) for n in range(4)])
    print("s-waves at b = 2:", np.round([sweep[-1] for sweep in sweeps], 3))


if __name__ == "__main__":
    main()
