"""Reliability growth: predict a test-fail-fix programme, plan its budget and track its failures.

Prediction and planning follow Clark and Haigler, whom `predict` cites.
"""

from wearline.growth.planning import Allocation, Effort, allocate, effort_to_goal
from wearline.growth.programme import Causes, Programme
from wearline.growth.recursion import Prediction, predict
from wearline.growth.simulation import Simulation, simulate
from wearline.growth.tracking import CrowAmsaa, track

__all__ = [
    "Allocation",
    "Causes",
    "CrowAmsaa",
    "Effort",
    "Prediction",
    "Programme",
    "Simulation",
    "allocate",
    "effort_to_goal",
    "predict",
    "simulate",
    "track",
]
