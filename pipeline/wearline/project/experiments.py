"""Read one of the pipeline's files as each of a project's DVC experiments left it."""

from dataclasses import dataclass
from pathlib import Path

from dvc.exceptions import DvcException
from dvc.repo import Repo
from dvc.scm import NoSCM, SCMError
from ruamel.yaml import YAML

from wearline.core.errors import InputError

LAST_COMMIT = "last commit"


@dataclass(frozen=True)
class Revision:
    """An experiment or a commit."""

    name: str
    files: dict[str, Path]  # the outputs that DVC's cache still holds, by their paths in the project


def revisions(root: Path) -> list[Revision]:
    """The last commit, and the experiments on any commit. `dvc exp show` also loads every stage of each."""
    try:
        with Repo(str(root)) as repo:
            if isinstance(repo.scm, NoSCM):
                cause = "experiments need git, and DVC does not use it in this project"
                raise InputError(cause, "Run `wearline upgrade`, which sets it up")
            if repo.scm.no_commits:
                return []
            found = [each for own in repo.experiments.ls(all_commits=True).values() for each in own]
            return [Revision(name, _outputs(repo, sha)) for name, sha in [(LAST_COMMIT, "HEAD"), *found]]
    except (DvcException, SCMError) as error:
        raise InputError(f"DVC cannot read the experiments: {error}", "Run `wearline check`") from None


def _outputs(repo: Repo, revision: str) -> dict[str, Path]:
    lock = Path(repo.root_dir, "dvc.lock").relative_to(repo.scm.root_dir).as_posix()
    committed = repo.scm.get_fs(revision)
    if not committed.exists(f"/{lock}"):
        return {}
    stages = YAML(typ="safe").load(committed.cat_file(f"/{lock}")).get("stages", {})
    outs = (out for stage in stages.values() for out in stage.get("outs", ()) if "md5" in out)
    cached = {out["path"]: Path(repo.cache.local.oid_to_path(out["md5"])) for out in outs}
    return {name: path for name, path in cached.items() if path.is_file()}
