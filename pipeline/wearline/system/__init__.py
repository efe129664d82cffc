"""System reliability by the two-line method: failure modes give a prior, and system tests update it."""

from wearline.system.assessment import Assessment, assess
from wearline.system.diagram import Diagram
from wearline.system.modes import Mode
from wearline.system.stage_tests import StageTests, accumulate_tests
from wearline.system.structure import Gate, Structure

__all__ = ["Assessment", "Diagram", "Gate", "Mode", "StageTests", "Structure", "accumulate_tests", "assess"]
