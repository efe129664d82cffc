"""The mean/variance model of Zhao et al., fitted to plain arrays."""

from wearline.core.arrays import Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.degradation.section_fit import Degrading, bootstrap


def fit_mean_variance(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
) -> MeanVarianceModel:
    """Fit the family to cross-sections of the units, and polynomials to those by least squares.

    The Kaplan–Meier share of failed units counts as beyond the threshold in each later section, so survivors
    do not flatter the curve. The Weibull family needs positive values: its origin is 0, or a tenth of the
    values' range below the lowest if that is less.

    Parameters
    ----------
    units : ndarray of int, shape (readings,)
        Each reading's unit, numbered from 0.
    times : ndarray of shape (readings,)
        Ages, in any one time unit.
    values : ndarray of shape (readings,)
        The degrading quantity. Readings that are not finite are left out.
    threshold : float
        The value at which a unit fails.
    rising : bool
        Whether the quantity rises toward the threshold.
    family : {"normal", "weibull"}, default "normal"
        The distribution over units at one time.
    failed_at : ndarray of shape (units,), optional
        Each unit's failure time, or NaN.

    Returns
    -------
    MeanVarianceModel
        The point estimate, with standard errors from a Bayesian bootstrap of whole units.

    Raises
    ------
    InputError
        Unless there are two times at which two or more units were watched.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "3. The mean/variance model".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.degradation import fit_mean_variance
    >>> units, times = np.repeat(np.arange(21), 11), np.tile(np.arange(11.0), 21)
    >>> values = times * np.linspace(0.5, 1.5, 21)[units]  # simulated
    >>> model = fit_mean_variance(units, times, values, threshold=8.0, rising=True)
    >>> model.failure([2.0, 8.0]).round(1).tolist()
    [0.0, 0.5]
    >>> round(float(model.location(4.0)), 1), round(float(model.spread(4.0)), 1)
    (4.0, 1.2)
    """
    return bootstrap(Degrading(units, times, values, threshold, rising, family, failed_at)).model


def mean_variance_curve(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
    grid: Floats,
    draws: int = 200,
    seed: int = 0,
) -> ReliabilityCurve:
    """Give the curve of `fit_mean_variance` on the increasing ages `grid`.

    Its `draws` are from a Bayesian bootstrap of whole units. For n units each draw's departure is stretched
    by √((n + 1)/χ²ₙ₋₁), which gives a mean Student's limits.
    """
    data = Degrading(units, times, values, threshold, rising, family, failed_at)
    return bootstrap(data, draws, seed).curve(grid)
