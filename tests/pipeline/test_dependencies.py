"""dvc.yaml must list the code that each stage imports, or an edit to it would rerun nothing."""

import grimp
import pytest
from ruamel.yaml import YAML

from tests.support import CHECKOUT

STAGES = YAML(typ="safe").load(CHECKOUT / "dvc.yaml")["stages"]
STUDY_STAGES = [name for name, stage in STAGES.items() if "foreach" in stage]


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("wearline", cache_dir=None)


@pytest.mark.parametrize("name", STUDY_STAGES)
def test_a_stage_depends_on_the_code_that_it_imports(graph, name):
    paths = [path for path in STAGES[name]["do"]["deps"] if path.startswith("pipeline/")]
    assert all((CHECKOUT / path).exists() for path in paths)
    listed = tuple(
        path.removeprefix("pipeline/").removesuffix(".py").replace("/", ".") + "." for path in paths
    )
    module = "wearline.stages." + name.replace("_", ".")
    imported = {module, *graph.find_upstream_modules(module)} - {"wearline"}  # which holds only the version
    # params.load only validates, and the first stage runs it on every change of params.
    unlisted = {each for each in imported if not f"{each}.".startswith(listed)}
    assert {each for each in unlisted if not each.startswith("wearline.params.")} == set()
