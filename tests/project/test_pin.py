"""Writing keys into an entry leaves the rest of params.yaml as its user typed it."""

import pytest

from wearline.params.text import parse_yaml
from wearline.project.adding.entry_text import with_keys

ENTRIES = {
    "indented": "  a:\n    data: t.csv  # mine\n    columns:\n      time: h  # mine\n",
    "a list": "  a:\n    data: t.csv  # mine\n    columns:\n      ignore:\n        - x\n      time: h\n",
    "braces": "  a: {data: t.csv, columns: {time: h}}  # mine\n",
    "folded text last": "  a:\n    data: t.csv  # mine\n    note: >-\n      Two\n      lines.\n",
    "kept text last": "  a:\n    data: t.csv  # mine\n    note: |\n      One line.\n\n",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("own", ENTRIES.values(), ids=ENTRIES)
def test_comments_and_other_studies_stay(own, newline):
    rest = "  b: {data: u.csv}  # next\n\n# wear\nwear: {}\n".replace("\n", newline)
    text = f"# top\nlife:\n{own}".replace("\n", newline) + rest
    entry = parse_yaml(text)["life"]["a"]
    entry |= {"guess": False, "columns": entry.get("columns", {}) | {"failed": "a: b", "ignore": ["x", "no"]}}
    changed = with_keys(text, "life", "a", entry)
    assert parse_yaml(changed)["life"]["a"] == entry
    assert changed.count("# mine") == text.count("# mine")
    assert changed.endswith(rest)
