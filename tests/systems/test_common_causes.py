import math

import pandas as pd
import pytest
from scipy import stats

import wearline
from wearline.core.errors import InputError

PAIR = {"parallel": ["a", "b"]}


def study(probabilities, structure, beta=None, members=("a", "b"), **cells):
    modes = pd.DataFrame({"mode": list("abc")[: len(probabilities)], "probability": probabilities} | cells)
    groups = {} if beta is None else {"pumps": {"modes": list(members), "beta": beta}}
    return wearline.system_study(
        modes, structure=structure, common_causes=groups, family="lognormal"
    ).summary()


def warned(summary):
    return any("overstates reliability" in sentence for sentence in summary["warnings"])


def test_a_beta_factor_against_its_formula():
    summary = study([0.01, 0.01], PAIR, 0.1)
    assert summary["failure_probability"] == pytest.approx(1 - 0.999 * (1 - 0.009**2))
    assert [cut["modes"] for cut in summary["cut_sets"]] == [["common cause of pumps"], ["a", "b"]]


def test_unlike_members_share_a_part_of_the_less_likely():
    found = {row["mode"]: row["probability"] for row in study([0.3, 0.01], PAIR, 0.1)["importance"]}
    assert found == pytest.approx({"a": 0.299, "b": 0.009, "common cause of pumps": 0.001})


def test_the_common_cause_carries_its_members_uncertainty():
    summary = study([1e-6, 1e-6], PAIR, 0.1, upper_limit=[5e-6, 5e-6])
    assert 1 - summary["prior_lower"] == pytest.approx(5e-7, rel=2e-3)
    spread = math.log(5) / stats.norm.ppf(0.9)
    assert summary["importance"][0]["upper_limit"] == pytest.approx(
        stats.lognorm.ppf(0.9, spread) / 1e7, 2e-3
    )


def test_redundancy_is_questioned_only_where_it_carries_the_result():
    assert warned(study([0.01, 0.01], PAIR))
    assert warned(study([0.01, 0.01, 0.002], [PAIR, "c"]))
    assert not warned(study([0.01, 0.01, 0.2], [PAIR, "c"]))
    assert not warned(study([0.01, 0.01], ["a", "b"]))
    assert not warned(study([0.01, 0.01], PAIR, 0.05))
    independent = study([0.01, 0.01], PAIR, 0)
    assert not warned(independent)
    assert independent["failure_probability"] == pytest.approx(1e-4)


@pytest.mark.parametrize(("members", "message"), [(["a", "bb"], "Did you mean 'b'"), (["a", "a"], "twice")])
def test_bad_groups_are_explained(members, message):
    with pytest.raises(InputError, match=message):
        study([0.01, 0.01], PAIR, 0.1, members)
