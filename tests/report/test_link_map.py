"""The layout of the diagram of links, on constructed projects."""

import itertools
import random
import re

from wearline.report.link_map import link_map, shortened


def test_there_is_no_diagram_without_a_link():
    assert link_map({"wear.a": [], "life.b": []}) is None
    assert set(link_map({"wear.a": [], "life.b": ["wear.a"], "growth.c": []}).boxes) == {"wear.a", "life.b"}


def test_the_lines_of_forty_studies_lead_where_the_links_do_and_pass_behind_no_box():
    choose = random.Random(0).sample
    wear = {f"wear.w{k}": [] for k in range(18)}
    life = {f"life.l{k}": choose([*wear], k % 2) for k in range(10)}
    links = wear | life | {f"systems.s{k}": choose([*wear, *life], 1 + k % 3) for k in range(12)}
    drawn = link_map(links)
    for (left, middle), (other_left, other_middle) in itertools.combinations(drawn.boxes.values(), 2):
        assert abs(left - other_left) > drawn.box_width or abs(middle - other_middle) >= 34  # a box's height
    lines = [[float(text) for text in re.findall(r"[\d.]+", path)] for path in drawn.paths]

    def reached(x, y):
        for *start, _, _, _, _, right, end, onward in lines:
            if abs(start[0] - x) < 0.2 and abs(start[1] - y) < 1:
                column = {name: at[1] for name, at in drawn.boxes.items() if abs(at[0] - right) < 0.2}
                met = [name for name, middle in column.items() if abs(middle - end) <= 17]
                assert len(met) == (onward == 0)
                yield from met or reached(right + onward, end)

    found = {(name, fed) for name, (x, y) in drawn.boxes.items() for fed in reached(x + drawn.box_width, y)}
    assert found == {(source, name) for name, sources in links.items() for source in sources}
    assert any(line[-1] for line in lines)


def test_long_names_keep_the_ends_that_tell_them_apart():
    names = [shortened(f"{'boiler_feed_pump_' * 4}{k}") for k in (1, 2)]
    assert names[0] != names[1]
    assert len(names[0]) == 32
