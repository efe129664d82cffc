import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wearline.core.errors import InputError
from wearline.system import Diagram, Gate, Mode, Structure, assess, diagram

NAMES = list("abcdef")


def compiled(blocks):
    return Diagram.from_structure(Structure.from_blocks(blocks))


def works(block, failed):
    if isinstance(block, str):
        return block not in failed
    return sum(works(member, failed) for member in block["of"]) >= block["k"]


def voting(members):
    lists = st.lists(members, min_size=1, max_size=4, unique_by=repr)
    return lists.flatmap(lambda of: st.integers(1, len(of)).map(lambda k: {"k": k, "of": of}))


@given(voting(voting(voting(st.sampled_from(NAMES)))), st.lists(st.floats(0, 1), min_size=6, max_size=6))
def test_repeated_modes_against_the_truth_table(blocks, chances):
    chance = dict(zip(NAMES, chances, strict=True))

    def enumerated(chance):
        states = (set(failed) for size in range(7) for failed in itertools.combinations(NAMES, size))
        return sum(
            np.prod([chance[name] if name in failed else 1 - chance[name] for name in NAMES])
            for failed in states
            if not works(blocks, failed)
        )

    system = compiled(blocks)
    points = [chance[name] for name in system.modes]
    slopes = [enumerated(chance | {name: 1}) - enumerated(chance | {name: 0}) for name in system.modes]
    assert system.failure(points)[0] == pytest.approx(enumerated(chance), abs=1e-12)
    assert system.sensitivity(points) == pytest.approx(slopes, abs=1e-12)


def test_k_of_n_against_the_binomial_over_many_draws():
    chances = np.geomspace(1e-9, 0.9, 20_000)
    failure = compiled({"k": 25, "of": list(range(40))}).failure(np.tile(chances, (40, 1)))
    np.testing.assert_allclose(failure, stats.binom.sf(15, 40, chances), rtol=1e-9)


def test_a_mode_shared_by_phases_counts_once():
    system = compiled({"phases": {"start": ["a", "b"], "burn": ["a", {"parallel": ["b", "c"]}]}})
    result = assess(system, [Mode("a", 0.1), Mode("b", 0.2), Mode("c", 0.3)])
    assert result.failure_probability == pytest.approx(1 - 0.9 * 0.8)
    assert result.phases == pytest.approx({"start": 0.28, "burn": 1 - 0.9 * 0.94})
    assert {item.mode.name: item.share for item in result.importance} == pytest.approx(
        {"a": 0.08 / 0.28, "b": 0.18 / 0.28, "c": 0}
    )


def test_a_deep_chain_needs_no_recursion():
    gates = [Gate(1, [f"m{i}"], [i - 1] if i else []) for i in range(4000)]
    failure = Diagram.from_structure(Structure(gates)).failure(np.full(4000, 1e-20))
    assert failure[0] == pytest.approx(4e-17, rel=1e-9, abs=0)


def test_an_exploding_diagram_is_refused(monkeypatch):
    monkeypatch.setattr(diagram, "MOST_STEPS", 20_000)
    first = {"parallel": [f"a{i}" for i in range(40)]}  # forces the worst order for the pairs
    with pytest.raises(InputError, match="limit of 20,000 steps"):
        compiled([first, *({"parallel": [f"a{i}", f"b{i}"]} for i in range(40))])


def test_aliases_and_cycles_are_bounded():
    vast, endless = ["a"], []
    for _ in range(40):
        vast = [vast, vast]
    endless.append(endless)
    with pytest.raises(InputError, match="gate inputs"):
        Structure.from_blocks(vast)
    with pytest.raises(InputError, match="nesting"):
        Structure.from_blocks(endless)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ({"paralel": ["a"]}, "paralel"),
        ({"k": 3, "of": ["a", "b"]}, "from 1 to 2"),
        ({"series": []}, "list of members"),
        ({"parallel": ["a", "a"]}, "its own spare"),
        ([None], "neither a name"),
    ],
)
def test_bad_blocks_are_explained(blocks, message):
    with pytest.raises(InputError, match=message):
        Structure.from_blocks(blocks)
