import pytest

from wearline.params.base import ReadOptions
from wearline.tables import read_table


@pytest.fixture
def read(tmp_path):
    """Save text or bytes and read them back, with `read.*` options as keywords."""

    def save_and_read(content, **options):
        path = tmp_path / "données 1.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ReadOptions(**options))

    return save_and_read
