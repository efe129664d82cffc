import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=20, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference():
    """The folder of public reference data, which is never committed."""
    folder = os.environ.get("WEARLINE_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set WEARLINE_REFERENCE_DATA to the folder of public reference data")
    return Path(folder).resolve()
