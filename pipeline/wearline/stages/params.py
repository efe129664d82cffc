"""The first stage: validate all of params.yaml before any other stage removes a result."""

from pathlib import Path

from wearline.params.load import KINDS, load_params
from wearline.stages.common.job import Job
from wearline.storage.files import write_text


def run(root: Path = Path()) -> None:
    for kind, name, study in load_params(root / "params.yaml"):
        Job(kind, name, root).data(study)
    for kind in KINDS:  # later stages depend on these folders, even when a kind is unused
        (root / "models" / kind).mkdir(parents=True, exist_ok=True)
        (root / "reports" / kind).mkdir(parents=True, exist_ok=True)
    write_text(root / "data" / "processed" / "params.ok", "params.yaml is valid\n")
