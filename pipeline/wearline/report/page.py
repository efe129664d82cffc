"""Render the studies' sections as one page that needs no network."""

import base64
import dataclasses
import hashlib
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape
from ruamel.yaml import YAML

from wearline import __version__
from wearline.core.notices import Notice
from wearline.kinds import KINDS
from wearline.params.base import Study
from wearline.report.blocks import Block, DataTable, Figures, ReportSection
from wearline.report.link_map import link_map, shortened
from wearline.report.notices import arrange

_SCRIPTS = ("formats.js", "navigation.js", "charts.js", "unit_words.js", "glance.js", "units.js")
_INTERVAL = re.compile(r"\(?-?\d[\d.,e+-]{0,15} to -?\d[\d.,e+-]{0,15}\)?")
_STYLES = ("page.css", "fleet.css")


@dataclass(frozen=True)
class Entry:
    """A study with its data hashes and results."""

    kind: str
    name: str
    study: Study
    files: dict[str, str]
    summary: Any  # of the kind's types in `wearline.results`
    details: Any

    @property
    def label(self) -> str:
        return f"{self.kind}.{self.name}"

    @property
    def notices(self) -> list[Notice]:
        return [Notice(**each) for each in self.summary["notices"]]


def render(entries: Sequence[Entry]) -> str:
    assets = resources.files("wearline.report") / "assets"
    own = "\n".join((assets / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    scripts = [_plotly_script(), own] if entries else []
    on_page = {entry.label: entry.notices for entry in entries}
    links = {entry.label: [link for link in entry.study.links() if link in on_page] for entry in entries}
    views = {
        entry.label: _view(entry, on_page)
        | {
            "anchor": f"study-{position}",
            "takes_from": links[entry.label],
            "feeds": [label for label, sources in links.items() if entry.label in sources],
        }
        for position, entry in enumerate(entries, 1)
    }
    return _template("page.html").render(
        views=views,
        link_map=link_map(links),
        version=__version__,
        style=Markup("\n".join((assets / name).read_text(encoding="utf-8") for name in _STYLES)),
        scripts=[Markup(script) for script in scripts],
        script_hashes=[base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts],
    )


def render_brief(entry: Entry) -> str:
    """A fragment for a notebook: the headline, warnings, figures and tables, without script or style."""
    view = _view(entry, {})
    blocks = [block for block in view["section"].blocks if isinstance(block, Figures | DataTable)]
    return _template("brief.html").render(view=view, blocks=blocks)


def headline(entry: Entry) -> str:
    return _section(entry).headline


def _template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("wearline.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "runs": _runs,
        "data": _script_data,
        "prose": _prose,
        "cell": _cell,
        "shortened": shortened,
    }
    return environment.get_template(name)


def _section(entry: Entry) -> ReportSection:
    return KINDS[entry.kind].load("section")(entry.summary, entry.details)


def _view(entry: Entry, on_page: dict[str, list[Notice]]) -> dict[str, Any]:
    section = _section(entry)
    notices = arrange(entry.notices, on_page)
    params = io.StringIO()
    writer = YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(entry.study.model_dump(mode="json", exclude_none=True), params)
    return {
        "kind": KINDS[entry.kind].title,
        "name": entry.name,
        "study": entry.study,
        "labels": _labels(entry),
        "section": section,
        "notices": notices,
        "attention": section.attention or notices.critical,
        "files": entry.files,
        "params": params.getvalue(),
    }


def _labels(entry: Entry) -> list[str]:
    """Simulated or constructed data are labelled as such, also where they arrive through a link."""
    own = {entry.study.origin} - {"measured"}
    linked = set(entry.summary.get("origins", ())) - own - {"measured"}
    return [f"{origin} data" for origin in own] + [f"uses {origin} data" for origin in sorted(linked)]


def _runs(blocks: Sequence[Block]) -> list[tuple[str, list[Block]]]:
    """Neighbouring blocks of one type, so that charts can share a row."""
    return [(kind, list(run)) for kind, run in groupby(blocks, lambda block: type(block).__name__)]


def _prose(text: str) -> Markup:
    """Escaped text, with the params keys that it quotes in backticks set as code, and no break before %."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)).replace(" %", "\u00a0%")))


def _cell(text: str) -> Markup:
    """As `_prose`, with no break inside an interval."""
    return Markup(_INTERVAL.sub(r'<span class="interval">\g<0></span>', str(_prose(text))))


def _script_data(content: object) -> Markup:
    """JSON that no text inside can break out of a script element."""
    text = json.dumps(content, default=_fields, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def _fields(block: Any) -> dict[str, Any]:
    return {field.name: getattr(block, field.name) for field in dataclasses.fields(block)}


def _plotly_script() -> str:
    """The plotly.js that the plotly package ships, found without importing that slow package."""
    spec = find_spec("plotly")
    assert spec is not None
    assert spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
