"""The runner on a Dask cluster inside this process."""

import pytest
from distributed import Client

from wearline.partitions.runner import _Cluster

ON_LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


def time_out(_):
    raise TimeoutError("the share did not answer")


def test_a_tasks_own_timeout_is_not_taken_for_the_polls():
    with (
        Client(**ON_LOOPBACK, processes=False, n_workers=1, set_as_default=False) as client,
        pytest.raises(TimeoutError, match="share did not answer"),
    ):
        _Cluster(client, "here").map(time_out, [1], "Reading")
