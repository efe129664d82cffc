"""The first stage: validate all of params.yaml before any other stage removes a result, and
fingerprint each stage's code.
"""

from pathlib import Path

from wearline.params.load import KINDS, load_params
from wearline.project.fingerprints import stage_fingerprints
from wearline.stages.common.job import Job
from wearline.storage.files import keep_folder, write_json, write_text


def run(root: Path = Path()) -> None:
    checked = root / "data" / "processed" / "params"
    for kind, name, study in load_params(root / "params.yaml"):
        Job(kind, name, root).source(study)
        write_json(checked / kind / f"{name}.json", study.model_dump(mode="json", exclude_unset=True))
    for kind in KINDS:
        for folder in (checked, root / "models", root / "reports"):
            keep_folder(folder / kind)
    for stage, fingerprint in stage_fingerprints().items():
        write_text(root / "data" / "processed" / "code" / stage, fingerprint)
