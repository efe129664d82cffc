"""A likelihood written directly with SciPy's distributions, to check ours against."""

import numpy as np
from scipy import optimize


def log_likelihood(data, life, share=1.0):
    """`life` is a frozen SciPy distribution, with a scale for each row if there is a stress."""
    with np.errstate(all="ignore"):
        chances = np.select(
            [data.exact, data.running],
            [share * life.pdf(data.lower), 1 - share * life.cdf(data.lower)],
            share * (life.sf(data.lower) - life.sf(data.upper)),
        )
        watched = 1.0 if data.entry is None else 1 - share * life.cdf(data.entry)
        return np.nan_to_num(data.counts @ np.log(chances / watched), nan=-1e12, neginf=-1e12)


def maximum(function, start):
    """The best point and its value."""
    found = optimize.minimize(
        lambda x: -function(*x), start, method="Nelder-Mead", options={"xatol": 1e-5, "fatol": 1e-7}
    )
    return found.x, -found.fun
