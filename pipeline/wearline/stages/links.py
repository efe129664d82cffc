"""Copy each linked curve next to the study that uses it.

DVC cannot follow a link written in params. This stage depends on all curves, and each study on its own
copies alone, so a changed curve reruns only the studies that use it.
"""

import shutil
from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.stages.common.job import Job
from wearline.storage.files import keep_folder, replacing, write_json


def run(kind: str, root: Path = Path()) -> None:
    keep_folder(root / "data" / "processed" / "links" / kind)
    for name, study in load_params(root / "params.yaml").studies[kind].items():
        folder = Job(kind, name, root).links
        write_json(folder / "links.json", study.links())
        for link in study.links():
            source_kind, source_name = link.split(".")
            source = Job(source_kind, source_name, root).models
            if not (source / "curve.json").exists():
                raise InputError(
                    f"{kind}.{name} links to {link}, which has no reliability curve",
                    f"See the warnings of {link} for what its data lack, or remove the link",
                )
            for file in source.glob("curve.*"):
                with replacing(folder / link / file.name) as scratch:
                    shutil.copyfile(file, scratch)
