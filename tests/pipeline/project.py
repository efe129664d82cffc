"""A project under real DVC."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import CHECKOUT
from wearline.project.init import init_project


class Project:
    """A project made by `init`, running on its own copy of the package so that the code can be edited."""

    def __init__(self, folder):
        self.root, self.code = folder / "my prøject", folder / "site" / "wearline"
        shutil.copytree(
            CHECKOUT / "pipeline" / "wearline", self.code, ignore=shutil.ignore_patterns("__pycache__")
        )
        init_project(self.root, empty=False)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.environment = os.environ | {
            "PATH": path,
            "PYTHONPATH": str(self.code.parent),
            "PYTHONDONTWRITEBYTECODE": "",
        }

    def run(self, *command, **options):
        options |= {"cwd": self.root, "env": self.environment, "text": True}
        return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)

    def repro(self):
        """The stages that ran."""
        done = self.run("dvc", "repro")
        assert done.returncode == 0, done.stdout
        assert "is empty" not in done.stdout
        return set(re.findall(r"Running stage '(.*)'", done.stdout))

    def refusal(self, command=("dvc", "repro")):
        done = self.run(*command)
        assert done.returncode != 0
        assert "Traceback" not in done.stdout
        return done.stdout

    def edit(self, name, old, new):
        path = self.root / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")

    def summary(self, study):
        return json.loads((self.root / "reports" / study / "summary.json").read_text(encoding="utf-8"))

    def report(self):
        return (self.root / "reports" / "index.html").read_text(encoding="utf-8")

    def files(self, *folders):
        found = (path for folder in folders for path in (self.root / folder).rglob("*") if path.is_file())
        return {path.relative_to(self.root): path.read_bytes() for path in found}


def studies(stages):
    return {stage.partition("@")[2] for stage in stages} - {""}
