"""How many failures a fleet model needs."""

from wearline.core.arrays import Flags, Ints
from wearline.core.errors import InputError

_LEAST_FAILURES = 3
FEW_FAILURES = 20  # with fewer, no lack of fit can show, and intervals are never narrowed


def trainable(failed: Flags, counts: Ints) -> Flags:
    """The failed units that were read before they failed."""
    return failed & (counts > 1)


def require_failures(count: int) -> None:
    if count < _LEAST_FAILURES:
        raise InputError(
            f"only {count} of the training units failed after an earlier reading, "
            f"and a fleet model needs {_LEAST_FAILURES} to learn what failure looks like",
            "Add failed units. If failure means crossing a known limit, use a `wear` study; "
            "for failure times alone, a `life` study",
        )
