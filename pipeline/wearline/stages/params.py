"""The first stage: validate all of params.yaml before any other stage removes a result, and
fingerprint each stage's code.
"""

import shutil
from collections.abc import Mapping
from pathlib import Path

from ruamel.yaml import YAML

from wearline.core.errors import InputError, in_study
from wearline.kinds import KINDS
from wearline.params.load import load_params
from wearline.project.dvc_stages import is_made_by_a_stage
from wearline.project.fingerprints import stage_fingerprints
from wearline.stages.common.checked import CHECKED, LEFT_OUT
from wearline.stages.common.job import Job
from wearline.storage.files import keep_folder, write_json, write_text


def run(root: Path = Path(), left_out: Mapping[str, str] | None = None) -> None:
    """`left_out` is given by `wearline run`, which calls this outside DVC."""
    params = load_params(root / "params.yaml", without=left_out or ())
    for kind, name, study in params:
        with in_study(f"{kind}.{name}"):
            if any(link.unit is not None and link.source.startswith("fleets.") for link in study.uses()):
                _require_forecasts(root / "dvc.yaml", f"{kind}.{name}")
            data = root / study.data
            if data.exists() or not is_made_by_a_stage(data, root):  # a user's own stage may yet run
                Job(kind, name, root).source(study)
    shutil.rmtree(root / CHECKED, ignore_errors=True)
    for kind, name, study in params:
        write_json(root / CHECKED / kind / f"{name}.json", study.model_dump(mode="json", exclude_unset=True))
    if left_out:
        write_json(root / LEFT_OUT, left_out)
    for kind in KINDS:
        keep_folder(root / CHECKED / kind)
    make_folders(root)
    for stage, fingerprint in stage_fingerprints().items():
        write_text(root / "data" / "processed" / "code" / stage, fingerprint)


def make_folders(root: Path) -> None:
    """Those that the links and the report depend on, which must exist even for a kind without studies."""
    for kind in KINDS:
        keep_folder(root / "models" / kind)
        keep_folder(root / "reports" / kind)


def _require_forecasts(pipeline: Path, label: str) -> None:
    """Under an older dvc.yaml, a unit's new readings would not reach the system, which would go stale."""
    stages = YAML(typ="safe").load(pipeline)["stages"] if pipeline.exists() else {}
    if "systems_links" in stages and "reports/fleets" not in stages["systems_links"].get("deps", ()):
        cause = f"{label} links to a fleet's unit, but `systems_links` does not depend on reports/fleets"
        raise InputError(cause, "Run `wearline upgrade`, or add it to that stage's `deps`", file=pipeline)
