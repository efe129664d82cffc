"""What every topic shares: the input error and the reliability curve."""

from wearline.core.lazy import exports

__all__ = ["InputError", "ReliabilityCurve"]
__getattr__ = exports(__name__, {"InputError": "errors", "ReliabilityCurve": "curve"})
