"""The first stage: validate all of params.yaml before any other stage removes a result, and
fingerprint each stage's code.
"""

from pathlib import Path

from ruamel.yaml import YAML

from wearline.core.errors import InputError
from wearline.params.load import KINDS, load_params
from wearline.project.fingerprints import stage_fingerprints
from wearline.stages.common.job import Job
from wearline.storage.files import keep_folder, write_json, write_text


def run(root: Path = Path()) -> None:
    checked = root / "data" / "processed" / "params"
    for kind, name, study in load_params(root / "params.yaml"):
        if any(link.unit is not None and link.source.startswith("fleets.") for link in study.uses()):
            _require_forecasts(root / "dvc.yaml", f"{kind}.{name}")
        Job(kind, name, root).source(study)
        write_json(checked / kind / f"{name}.json", study.model_dump(mode="json", exclude_unset=True))
    for kind in KINDS:
        for folder in (checked, root / "models", root / "reports"):
            keep_folder(folder / kind)
    for stage, fingerprint in stage_fingerprints().items():
        write_text(root / "data" / "processed" / "code" / stage, fingerprint)


def _require_forecasts(pipeline: Path, label: str) -> None:
    """Under an older dvc.yaml, a unit's new readings would not reach the system, which would go stale."""
    stages = YAML(typ="safe").load(pipeline)["stages"] if pipeline.exists() else {}
    if "systems_links" in stages and "reports/fleets" not in stages["systems_links"].get("deps", ()):
        cause = f"{label} links to a fleet's unit, but `systems_links` does not depend on reports/fleets"
        raise InputError(cause, "Run `wearline upgrade`, or add it to that stage's `deps`", file=pipeline)
