"""The banners above a report that is out of date or leaves studies out.

They are put into a finished page, perhaps one of an earlier release, so they bring their own style.
"""

import re
from collections.abc import Mapping
from html import escape

_BODY = "<body>"
_OUT_OF_DATE = re.compile(r'<aside id="out-of-date".*?</aside>', re.DOTALL)
_STYLE = (
    "margin:1rem 0;padding:.5rem 1rem;border:3px solid #a4161a;border-radius:6px;"
    "background:#fdeceb;color:#1a1a1a;overflow-wrap:anywhere;break-inside:avoid"
)


def out_of_date(failures: Mapping[str, str]) -> str:
    """The banner for a run that has not reached the report. `failures` says why, by study or step."""
    if not failures:
        lead = "Part of the pipeline has run since it was made, so the figures below may no longer hold."
        return _aside("out-of-date", "This report is out of date.", lead, {}, "Run `dvc repro` to renew it.")
    lead = "The figures below are from before a run that failed, and may not match today's data and params."
    remedy = (
        "Correct that and run `dvc repro`. "
        "Meanwhile, `wearline run` reports all studies that do not depend on a failed one."
    )
    return _aside("out-of-date", "This report is out of date.", lead, failures, remedy)


def incomplete(left_out: Mapping[str, str]) -> str:
    """The banner for a report of only those studies that could be run."""
    lead = (
        "These studies failed, or depend on one that did, and are left out. "
        "Any files of theirs in `models/` and `reports/` are out of date."
    )
    return _aside("incomplete", "This report is incomplete.", lead, left_out, "Correct that and run again.")


def with_banner(page: str, banner: str) -> str:
    """The page with this banner at its top, in place of any that says it is out of date."""
    return _OUT_OF_DATE.sub("", page, count=1).replace(_BODY, _BODY + banner, 1)


def out_of_date_in(page: str) -> str | None:
    return found[0] if (found := _OUT_OF_DATE.search(page)) else None


def _aside(name: str, title: str, lead: str, reasons: Mapping[str, str], remedy: str) -> str:
    items = "".join(f"<li><b>{escape(what)}</b>: {_prose(why)}</li>" for what, why in reasons.items())
    return (
        f'<aside id="{name}" role="alert" style="{_STYLE}"><p><strong>{title}</strong> {_prose(lead)}</p>'
        f"{f'<ul>{items}</ul>' if items else ''}<p>{_prose(remedy)}</p></aside>"
    )


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text, quote=False))
