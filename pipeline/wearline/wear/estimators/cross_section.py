"""The posterior of the mean/variance model, with terms that extrapolate and a clock that takes a stress."""

import numpy as np
from scipy.special import log_ndtr

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.degradation.moments import fit_moments
from wearline.wear.estimators.base import Search, across, clock, log_normal
from wearline.wear.families.base import Parameters
from wearline.wear.families.paths import Paths
from wearline.wear.inference import Axis
from wearline.wear.scaled import Scaled

_LEAST_UNITS = 4
_WIDEST_LOG_RATIO = 7.0
_ONE_SIDED = 4.0  # of ln(s₁/s₀): the smaller part then has under 0.04 % of the variance
_NO_SCATTER = -12.0  # of ln s, close to its bound
_MOST_MISSED = 10  # visits of a withdrawn unit for each that it had, which bounds the work


class CrossSection(Search):
    """Readings are normal with μ(t) = a + b·g(t) and σ²(t) = s₀² + s₁²·g(t)², whichever unit they come from.

    Each unit has a total weight of one, so reading it often does not pass for more units. A unit withdrawn
    past the limit counts as past it at the visits that it missed, so survivors do not flatter the fit.
    The search runs over ln s, ln(s₁/s₀), and a and b in standard errors from weighted least squares.
    """

    def __init__(self, data: Scaled, family: str) -> None:
        visits = data.visits
        self.kept = np.ones(len(visits.times), bool)
        self.origin = None
        new = visits.levels[visits.times == 0]
        if len(new) > 1 and np.ptp(new) == 0:  # a start that is exact by definition, such as no wear
            self.kept = visits.times > 0
            self.origin = float(new[0])
        axes = [Axis("log_sd", -14, 12, (-4, -1)), Axis("slope", -99, 99, (-0.5, 0.5))]
        if self.origin is None:
            axes.append(Axis("level", -99, 99, (-0.5, 0.5)))
            axes.append(Axis("log_sd_ratio", -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO, (-2, 2)))
        super().__init__(data, family, axes, family)
        self.paths = Paths(family)
        self.missed_units, self.missed_times = _missed_visits(visits)
        owners = visits.units[self.kept]
        counts = np.bincount(np.append(owners, self.missed_units), minlength=len(visits.names))
        share = 1 / np.maximum(counts, 1)
        self.weights = share[owners]
        self.missed_weights = share[self.missed_units]
        self.levels = visits.levels[self.kept]

    @property
    def parameter_count(self) -> int:
        return len(self.axes) - 2 if self.origin is None else len(self.axes)

    def _at(self, free: Parameters) -> tuple[Parameters, Floats, Floats]:
        """The parameters, their log-likelihood and the log standard errors behind `level` and `slope`."""
        bent = self.paths.bend(free, self.data.visits.ages(free["effect"])[:, self.kept])
        typical = across(self.weights * bent**2) / self.weights.sum()
        growing = 1 / (1 + np.exp(-2 * free["log_sd_ratio"])) if self.origin is None else 1.0
        total_variance = np.exp(2 * free["log_sd"])
        start_variance = total_variance * (1 - growing)
        rate_variance = total_variance * growing / typical
        terms: list[Floats | float] = [bent]
        variances = [rate_variance]
        shifts = [free["slope"]]
        design = typical
        if self.origin is None:
            terms.insert(0, 1.0)
            variances.insert(0, start_variance)
            shifts.insert(0, free["level"])
            design = typical - (across(self.weights * bent) / self.weights.sum()) ** 2
        change = self.levels - (self.origin or 0.0)
        fit, log_errors = fit_moments(terms, variances, change, self.weights, shifts)
        blank = np.zeros_like(total_variance)
        known = clock(free) | {
            "start": np.asarray(fit.means[0]) if self.origin is None else self.origin + blank,
            "rate": np.asarray(fit.means[-1]),
            "covariance": blank,
            "start_variance": start_variance,
            "rate_variance": rate_variance,
        }
        likelihood = across(self.weights * log_normal(change - fit.mean(terms), fit.variance(terms)))
        if len(self.missed_units):
            speed = self.data.frame.speed(free["effect"], self.data.positions[self.missed_units])
            mean, variance = self.paths.moments(known, speed * self.missed_times)
            likelihood += across(
                self.missed_weights * log_ndtr((mean - self.data.ceiling) / np.sqrt(variance))
            )
        return known, likelihood, log_errors + np.log(design) / 2

    def objective(self, free: Parameters) -> Floats:
        """The restricted likelihood, which stays bounded when a lone reading could be fitted exactly."""
        _, likelihood, errors = self._at(free)
        return likelihood + errors

    def posterior(self, free: Parameters) -> Floats:
        """The prior is flat in a, b and ln s. The share of variance that grows is Beta(¾, ¼).

        That leans toward a widening spread, the cautious guess where few units cannot tell.
        """
        log_sd_ratio = free.get("log_sd_ratio", np.zeros(1))
        return self.objective(free) + log_sd_ratio / 2 - np.log(np.cosh(log_sd_ratio))

    def sampling_start(self) -> Floats:
        return np.where(
            [axis.name == "log_sd_ratio" for axis in self.axes], np.clip(self.optimum, -2, 2), self.optimum
        )

    def complete(self, free: Parameters, random: np.random.Generator | None) -> Parameters:
        return self._at(free)[0]

    def log_likelihood(self) -> float:
        """Of all readings if each unit has only one."""
        visits = self.data.visits
        rows = visits.later if len(visits.later) else np.flatnonzero(self.kept)
        mean, variance = self.paths.moments(self.best, visits.ages(self.best["effect"])[:, rows])
        return float(log_normal(visits.levels[rows] - mean, variance).sum())

    def zero_variances(self) -> list[str]:
        free = self.free
        if free["log_sd"].item() < _NO_SCATTER:
            return ["readings at any one time"]
        log_sd_ratio = free["log_sd_ratio"].item() if "log_sd_ratio" in free else 0.0
        if abs(log_sd_ratio) > _ONE_SIDED:
            return ["starting values" if log_sd_ratio > 0 else "wear rates"]
        return []


def check_cross_section(data: Scaled) -> int:
    """Refuse readings that cannot support the model, or return how many different times they have."""
    visits = data.visits
    needed = _LEAST_UNITS + bool(data.frame.law)
    aged = np.unique(visits.units[visits.times > 0])
    if len(visits.names) < needed or len(aged) < needed - 2:
        cause = f"it needs {needed} or more units, {needed - 2} of them read after time 0"
        raise InputError(cause, "Measure more units")
    if np.ptp(visits.levels) == 0:
        raise InputError("all readings are the same", "Run for longer, or measure more finely")
    if data.frame.law and np.ptp(data.positions[aged]) == 0:
        raise InputError("it needs readings after time 0 at two or more stress levels", "Test another level")
    return len(np.unique(visits.times))


def shapes(data: Scaled) -> tuple[str, ...]:
    """Those that the mean can be given."""
    curved = check_cross_section(data) > 2 and len(data.names) > 5
    return ("linear", "power", "exponential") if curved else ("linear",)


def best_cross_section(data: Scaled) -> CrossSection:
    """The model with a straight mean, unless a curve gains 3 + 10/(n − 5) in log-likelihood for n units.

    The bar is high because a curve that is only chance spoils every extrapolation.
    """
    fits = [CrossSection(data, family) for family in shapes(data)]
    if len(fits) == 1:
        return fits[0]
    bar = 3 + 10 / (len(data.names) - 5)
    return max(fits, key=lambda fit: fit.objective(fit.free).item() - (0 if fit.family == "linear" else bar))


def _missed_visits(visits: Scaled) -> tuple[np.ndarray, Floats]:
    """The units and times of the visits, at its usual spacing, that each withdrawn unit would have had."""
    units = [np.empty(0, int)]
    times = [np.empty(0)]
    ends = visits.times[visits.lasts]
    for unit in np.flatnonzero((visits.levels[visits.lasts] >= visits.ceiling) & (visits.counts > 1)):
        left = ends[visits.positions == visits.positions[unit]].max() - ends[unit]
        spacing = (ends[unit] - visits.times[visits.firsts[unit]]) / (visits.counts[unit] - 1)
        count = min(round(left / spacing), _MOST_MISSED * visits.counts[unit])
        units.append(np.full(count, unit))
        times.append(ends[unit] + np.linspace(0, left, count + 1)[1:])
    return np.concatenate(units), np.concatenate(times)
