"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

from argparse import ArgumentParser
from pathlib import Path

from wearline import __version__
from wearline.kinds import KINDS, SHARED_STEPS

_STUDY_STEPS = dict.fromkeys(step for kind in KINDS.values() for step in kind.steps)


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="wearline",
        description="Remaining-life probabilities and reliability figures. "
        "List studies in params.yaml, run `dvc repro` and open reports/index.html.",
    )
    parser.add_argument("--version", action="version", version=f"wearline {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")

    init = command("init", "make a ready project")
    init.add_argument("directory", type=Path, metavar="DIR")
    init.add_argument("--empty", action="store_true", help="leave out the example studies")

    add = command("add", "look at a study's files, list it in params.yaml and show what was understood")
    add.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    add.add_argument("name", metavar="NAME", help="what to call the study")
    add.add_argument("path", type=Path, metavar="PATH", help="its table, or the folder of its files")
    add.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a key of the entry, such as limits.upper=0.45 or horizons=100,500",
    )

    pin = command("pin", "write what was guessed about a study's tables into its entry")
    pin.add_argument("study", metavar="KIND.NAME")

    check = command("check", "validate params and data without fitting, and show what was understood")
    check.add_argument("studies", nargs="*", metavar="KIND.NAME", help="only these studies")

    run = command("run", "run `dvc repro`; if a study fails, still report all that do not depend on it")

    retrain = command("retrain", "compare a fleet's model in use with one that is trained on all its data")
    retrain.add_argument("fleet", metavar="FLEET")
    retrain.add_argument("--apply", action="store_true", help="move `trained_until` to the latest date")

    compare = command("compare", "rank the health indices that DVC experiments have tried")
    compare.add_argument("fleet", nargs="?", metavar="FLEET", help="only this fleet")

    command("upgrade", "bring an older project's generated files up to date")

    predict = command("predict", "score new histories with a trained fleet model")
    predict.add_argument("model", type=Path, metavar="MODEL_DIR", help="such as models/fleets/NAME")
    predict.add_argument("data", type=Path, metavar="DATA", help="a table, or a folder of parts")
    predict.add_argument("--out", type=Path, default="-", metavar="FILE", help="by default, standard output")
    predict.add_argument("--format", choices=("csv", "json", "parquet"), help="by default, as --out ends")
    predict.add_argument("--alerts", type=Path, metavar="FILE", help="also write the units at risk, as JSON")
    predict.add_argument("--as-of", metavar="DATE", help="instead of the latest; later rows are not used")
    predict.add_argument("--horizon-days", type=float, nargs="+", metavar="D", help="instead of the study's")
    predict.add_argument("--horizons", type=float, nargs="+", metavar="H", help="instead of the study's")
    predict.add_argument("--events", type=Path, metavar="FILE", help="the log of failures and renewals")
    predict.add_argument("--attributes", type=Path, metavar="FILE", help="a table with a row for each unit")
    predict.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    predict.add_argument(
        "--read", action="append", default=[], metavar="KEY=VALUE", help="a `read` option, such as decimal=,"
    )

    for each in (run, predict):
        each.add_argument("--fail-on-risk", action="store_true", help="exit with 3 if a unit is at risk")

    fetch = command("fetch", "download and unpack one of NASA's public turbofan sets")
    fetch.add_argument("name", choices=("cmapss", "phm08"))
    fetch.add_argument("--dir", type=Path, default=Path("data/raw"), help="where to unpack (data/raw)")
    source = fetch.add_mutually_exclusive_group()
    source.add_argument("--zip", type=Path, metavar="FILE", help="an archive that is already on disk")
    source.add_argument("--url", help="another address to download from")

    simulate = command("simulate", "write a simulated turbofan fleet in the PHM08 layout")
    simulate.add_argument("directory", type=Path, metavar="DIR", nargs="?", default="data/raw/simulated")
    simulate.add_argument("--units", type=int, default=80, help="units run to failure (80)")
    simulate.add_argument("--in-service", type=int, default=40, help="units in service (40)")
    simulate.add_argument("--seed", type=int, default=0)

    stage = command("stage", "run one step of the pipeline; dvc.yaml calls this")
    stage.add_argument("step", choices=("code", "params", *SHARED_STEPS, *_STUDY_STEPS))
    stage.add_argument("kind", nargs="?", choices=KINDS)
    stage.add_argument("name", nargs="?")
    return parser
