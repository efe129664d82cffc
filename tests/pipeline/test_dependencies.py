"""A stage's fingerprint must cover the code that it imports, or an edit to that would rerun nothing."""

import grimp
import pytest
from ruamel.yaml import YAML

from tests.support import CHECKOUT, STORED
from wearline.project.code_link import PACKAGE
from wearline.project.fingerprints import files_behind, stage_modules

STAGES = stage_modules()


def dependencies(path):
    stages = YAML(typ="safe").load(path)["stages"]
    return {name: stage.get("do", stage)["deps"] for name, stage in stages.items() if name != "link_code"}


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("wearline", cache_dir=None, exclude_type_checking_imports=True)


@pytest.mark.parametrize("stage", STAGES)
def test_a_fingerprint_covers_what_an_independent_import_graph_finds(graph, stage):
    covered = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in files_behind(STAGES[stage])
    }
    for module in STAGES[stage]:
        assert {module, *graph.find_upstream_modules(module)} <= covered | {"wearline.core.lazy"}


def test_the_report_depends_on_its_assets_and_no_study_on_the_report():
    assert PACKAGE / "report/assets/page.css" in files_behind(STAGES["report"])
    for stage in set(STAGES) - {"report"}:
        assert not any(path.is_relative_to(PACKAGE / "report") for path in files_behind(STAGES[stage]))


def test_every_stage_depends_on_its_own_fingerprint():
    listed = dependencies(CHECKOUT / "dvc.yaml")
    assert "pipeline/wearline" in listed.pop("check_params")
    stages = {name: "links" if name.endswith("links") else name.replace("_", ".") for name in listed}
    assert set(stages.values()) == set(STAGES)
    for name, paths in listed.items():
        assert f"data/processed/code/{stages[name]}" in paths


def test_the_first_releases_code_paths_still_exist():
    paths = {path for each in dependencies(STORED / "v1/dvc.yaml.txt").values() for path in each}
    assert [path for path in paths if path.startswith("pipeline/") and not (CHECKOUT / path).exists()] == []
