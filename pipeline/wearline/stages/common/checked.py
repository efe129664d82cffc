"""The studies that this run covers: all of params.yaml, but for those that `wearline run` has left out."""

from pathlib import Path

from wearline.params.load import Params, load_params
from wearline.storage.files import read_json

CHECKED = Path("data", "processed", "params")
# Inside an output of `check_params`, so the next `dvc repro` sees that as changed and covers all again.
LEFT_OUT = CHECKED / "left_out.json"


def left_out(root: Path = Path()) -> dict[str, str]:
    """Why each is left out, by KIND.NAME."""
    return read_json(root / LEFT_OUT) if (root / LEFT_OUT).exists() else {}


def checked_params(root: Path = Path()) -> Params:
    return load_params(root / "params.yaml", without=left_out(root))
