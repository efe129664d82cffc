"""The least that a fleet must hold to be modelled."""

from wearline.core.arrays import Flags, Ints
from wearline.core.errors import InputError

_LEAST_FAILURES, _LEAST_READINGS = 3, 5


def trainable(failed: Flags, counts: Ints) -> Flags:
    """The units that show a path all the way to failure."""
    return failed & (counts >= _LEAST_READINGS)


def require_failures(count: int) -> None:
    if count < _LEAST_FAILURES:
        raise InputError(
            f"only {count} of the training units failed with {_LEAST_READINGS} or more readings, "
            f"and a fleet model needs {_LEAST_FAILURES} to learn what failure looks like",
            "Add failed units. If failure means crossing a known limit, use a `wear` study; "
            "for failure times alone, a `life` study",
        )
