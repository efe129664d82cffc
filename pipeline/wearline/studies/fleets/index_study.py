"""Fit and score a fleet's health index alone, which takes seconds and leaves the fleet's model as it is."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from threadpoolctl import threadpool_limits

from wearline.core.notices import Notice
from wearline.health.histories import Histories
from wearline.health.screening import leak_cautions
from wearline.health.weights import index_quality
from wearline.params.fleets import TrainingKeys
from wearline.partitions.store import partitions
from wearline.rul.cross_validation import CrossValidation
from wearline.rul.distribution import Distributions
from wearline.rul.held_out import Cuts
from wearline.rul.index.comparison import UnitErrors
from wearline.rul.index.fit import FittedIndex, IndexRecipe, fit_index
from wearline.rul.sampling import in_failures
from wearline.rul.validation import score
from wearline.storage.files import replacing
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.sample import Sample
from wearline.studies.fleets.training import regression_of


def study_index(
    inputs: TrainingInputs, sample: Sample, cap: float | None
) -> tuple[FittedIndex, dict[str, Any], dict[str, Any], list[Notice]]:
    """The index of all training units, its metrics, what `wearline compare` needs, and any cautions."""
    params = TrainingKeys.model_validate(inputs.params)
    seed = inputs.seed
    histories = sample.histories
    recipe = IndexRecipe(regression_of(params.index), params.index.method, params.index.own_column)
    weights = in_failures(sample.weights, histories.failed)
    with threadpool_limits(1):  # as in training, whose figures these must equal
        fitted, units = fit_index(histories, weights, recipe, seed, diagnose=True)
        cuts = CrossValidation(histories, weights, recipe, params.folds, seed).index_alone()
    scores = {
        name: score(Distributions(quantiles), cuts.truth, cuts.unit, cap, seed, cuts.weight)
        for name, quantiles in cuts.quantiles.items()
    }
    own = scores.get("index")
    age_only = scores["age_only"]["rmse"]
    blocks = units.blocks
    quality = index_quality(
        fitted.weights.apply(blocks.values), blocks.time, blocks.count > 0, histories.failed
    )
    metrics = {"index": {"rmse": own and own["rmse"], **quality}, "age_only_rmse": age_only}
    others = {"sensors": histories.sensor_names, "folds": params.folds, "seed": seed}
    trial = {
        "params": params.index.model_dump() | others,
        "errors": asdict(_errors_by_unit(cuts, cap)) if own else None,
        "rmse_interval": own and own["rmse_interval"],
        "age_only_rmse": age_only,
    }
    return fitted, metrics, trial, leak_cautions(histories, recipe.column)


def _errors_by_unit(cuts: Cuts, cap: float | None) -> UnitErrors:
    forecast = Distributions(cuts.quantiles["index"]).mean(cap)
    return UnitErrors.of(forecast, cuts.truth.clip(max=cap or float("inf")), cuts.unit, cuts.weight)


def write_index(path: Path, index: FittedIndex, trained: Histories, folder: Path, parts: int) -> None:
    """Every training row's index, whether or not its unit was in the sample."""
    schema = pa.schema({"unit": pa.string(), "time": pa.float64(), "index": pa.float64()})
    with replacing(path) as scratch, pq.ParquetWriter(scratch, schema) as writer:
        for partition in partitions(folder, parts, trained.setting_names, trained.sensor_names):
            rows = partition.load()
            units = pa.array(rows.units).take(rows.owner)
            writer.write_table(pa.table([units, rows.time, index.of_rows(rows)], schema=schema))
