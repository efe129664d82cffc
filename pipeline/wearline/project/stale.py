"""Mark the stored report as out of date from the moment that a stage starts, until a run renews it."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wearline.core.errors import InputError, explain
from wearline.report.banner import out_of_date, out_of_date_in, with_banner
from wearline.storage.files import write_json, write_text

REPORT = Path("reports", "index.html")
# Holds the study and the reason while a stage runs and after it has failed, for `wearline run`.
FAILURE = Path("data", "processed", "failure.json")
_STOPPED = "the run is still here, or was killed here, as by a lack of memory."


@contextmanager
def watched(study: str | None, step: str) -> Iterator[None]:
    """Run a stage. A kill leaves no time to tell, so the report says so beforehand."""
    earlier = out_of_date_in(_page() or "")
    if earlier and (step == "params" or (step == "ingest" and f">{study}<" in earlier)):
        earlier = None  # what failed before is being tried again
    _record(study, step, _STOPPED)
    params = _params()
    try:
        yield
        if _params() != params:  # DVC would record the stage as if it had read the new ones
            raise InputError(
                "the file was edited during the run", "Run `dvc repro` again", file="params.yaml"
            )
    except BaseException as error:
        with suppress(OSError):  # the stage's own error says more
            _record(error.study or study if isinstance(error, InputError) else study, step, explain(error))
        _let_dvc_replace()
        raise
    FAILURE.unlink(missing_ok=True)
    if step != "report":
        _mark(earlier or out_of_date({}))  # with `--keep-going`, an earlier failure still stands
        if not earlier:
            _let_dvc_replace()


def mark_failed(failures: dict[str, str]) -> None:
    _mark(out_of_date(failures))
    _let_dvc_replace()


def _record(study: str | None, step: str, reason: str) -> None:
    _mark(out_of_date({study or f"The {step} stage": reason}))
    write_json(FAILURE, {"study": study, "reason": reason})


def _params() -> bytes | None:
    return Path("params.yaml").read_bytes() if Path("params.yaml").is_file() else None


def _page() -> str | None:
    return REPORT.read_text(encoding="utf-8", errors="replace") if REPORT.is_file() else None


def _mark(banner: str) -> None:
    if (page := _page()) is not None:
        try:
            write_text(REPORT, with_banner(page, banner))
        except OSError:  # on a full disk, no report is better than one that looks current; DVC has a copy
            REPORT.unlink()


def _let_dvc_replace() -> None:
    """Put the marked page in DVC's cache, as `dvc checkout` and `dvc pull` replace no file that it lacks."""
    if not REPORT.is_file():
        return
    from dvc.exceptions import DvcException
    from dvc.repo import Repo

    with suppress(DvcException, OSError), Repo() as repo:
        content = REPORT.read_bytes()
        repo.cache.local.add_bytes(hashlib.md5(content, usedforsecurity=False).hexdigest(), content)
