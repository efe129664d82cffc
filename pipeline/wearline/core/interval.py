"""An estimate with its limits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Interval:
    """An estimate with its limits. Infinity means that there is no such bound.

    Parameters
    ----------
    value : float
        The point estimate.
    lower, upper : float
        Its limits, at the confidence that was asked for.

    References
    ----------
    docs/life-method.md and docs/wear-method.md say how each estimate's limits are found.

    Examples
    --------
    >>> from wearline.wear import Life
    >>> Life(value=867.0, lower=540.0, upper=1310.0).lower
    540.0
    """

    value: float
    lower: float
    upper: float
