"""Read an entry as it is, after a question's remedy, and once pinned."""

from dataclasses import asdict

import numpy as np
import pytest

from wearline.cli.pin import pinned
from wearline.core.errors import InputError
from wearline.params.load import parse_study
from wearline.stages.common.ingest import trial
from wearline.stages.common.job import Job


def reading(kind, entry):
    return trial(Job(kind, "s", entry=parse_study(kind, entry, f"{kind}.s")))


def settled(kind, entry, key=None, remedy=None):
    """The data of an entry, which must raise a question on `key` unless it has the `remedy`."""
    if key:
        with pytest.raises(InputError, match=f"`{key}[`:]"):
            pinned(kind, "s", entry)
        entry = entry | remedy
    guessed = reading(kind, entry)
    stated = reading(kind, pinned(kind, "s", entry)[0])
    assert not stated.mapping.choices
    np.testing.assert_equal(asdict(stated.data), asdict(guessed.data))
    return stated.data
