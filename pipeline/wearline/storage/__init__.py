"""Whole-or-nothing files and versioned models."""

from wearline.core.lazy import exports

__all__ = ["load_model", "save_model"]
__getattr__ = exports(__name__, {"load_model": "models", "save_model": "models"})
