import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wearline.core.errors import InputError
from wearline.system import Diagram, Gate, Mode, Structure, assess, compiler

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
    monkeypatch.setattr(compiler, "ROUNDS", ((20_000, 3),))
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match="limit of 20,000 nodes"):
        compiled([{"parallel": rng.choice(200, 3, replace=False).tolist()} for _ in range(400)])


def test_a_bad_order_gives_way_to_a_better_one(monkeypatch):
    monkeypatch.setattr(compiler, "ROUNDS", ((20_000, 3),))
    first = {"k": 2, "of": [f"a{i}" for i in range(40)]}  # met first, it parts every pair
    system = compiled([first, *({"parallel": [f"a{i}", f"b{i}"]} for i in range(40))])
    assert system.failure(np.full(80, 0.01))[0] == pytest.approx(1 - (1 - 1e-4) ** 40)


def test_a_vast_vote_is_refused_at_once():
    with pytest.raises(InputError, match="counting"):
        compiled({"k": 2000, "of": list(range(4000))})


def test_negation_keeps_the_digits_of_a_tiny_result():
    gates = [Gate(0, ["a", "b"], [], most=1), Gate(0, [], [0], most=0)]
    assert Diagram.from_structure(Structure(gates)).failure([1e-12, 1e-12])[0] == pytest.approx(1e-24, abs=0)


def test_worth_of_a_mode_in_nearly_every_cut_set():
    system = compiled([{"parallel": ["a", "b"]}, "c"])
    ranked = assess(system, [Mode("a", 0.1), Mode("b", 0.2), Mode("c", 1e-20)]).importance
    assert ranked[0].reduction_worth == pytest.approx(2e18)


def random_tree(rng, negating):
    gates = []
    for position in range(rng.integers(1, 9)):
        modes = rng.choice(list("abcdefghi"), rng.integers(1, 4), replace=False).tolist()
        inner = rng.choice(position, rng.integers(min(position, 1), min(position, 3) + 1), replace=False)
        size = len(modes) + len(inner)
        least = rng.choice([1, 1, size, size, rng.integers(0, size + 2)])
        most = rng.integers(0, size + 1) if negating and rng.random() < 0.3 else None
        gates.append(Gate(int(least if most is None else rng.integers(0, most + 1)), modes, [*inner], most))
    return Structure(gates)


@pytest.mark.parametrize("negating", [False, True])
def test_cut_sets_and_importance_against_brute_force(negating):
    rng = np.random.default_rng(0)
    for _ in range(80):
        structure = random_tree(rng, negating)
        names = list("abcdefghi")
        states = np.array(list(itertools.product([False, True], repeat=len(names))))
        outputs = []
        for gate in structure.gates:
            count = sum([*(states[:, names.index(m)] for m in gate.modes), *(outputs[g] for g in gate.gates)])
            outputs.append((count >= gate.failures) & (count <= (99 if gate.most is None else gate.most)))
        failing, points = states[outputs[-1]], rng.choice([0.01, 0.01, 0.2, 0.7, 1.0], len(names))
        system = Diagram.from_structure(structure)
        result = assess(system, [*map(Mode, names, points)], cut_sets=1000)

        def top(chances, failing=failing):
            return np.where(failing, chances, 1 - chances).prod(axis=1).sum()

        assert result.failure_probability == pytest.approx(top(points), rel=1e-9, abs=0)
        for item in result.importance if top(points) else ():
            without, failed = (top(np.where(np.array(names) == item.mode.name, q, points)) for q in (0, 1))
            expected = np.array([top(points) - without, failed, without]) / top(points)
            found = [item.share, item.achievement_worth, 1 / item.reduction_worth]
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)
        if not system.coherent:
            assert result.cut_sets == []
            continue
        minimal = [state for state in failing if (failing <= state).all(axis=1).sum() == 1]
        expected = {frozenset(np.array(names)[state]): points[state].prod() for state in minimal}
        assert {frozenset(cut.modes): cut.probability for cut in result.cut_sets} == pytest.approx(expected)
        leading = [
            cut.probability for cut in assess(system, [*map(Mode, names, points)], cut_sets=2).cut_sets
        ]
        assert leading == pytest.approx(sorted(expected.values(), reverse=True)[:2])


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
