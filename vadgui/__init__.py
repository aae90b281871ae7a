"""A workbench for voice activity detection. The names in `__all__` are the public interface."""

from vadgui.detectors.contract import Result, Trace
from vadgui.detectors.running import detect
from vadgui.errors import VadguiError

__version__ = "0.1.0"
__all__ = ["Result", "Trace", "VadguiError", "__version__", "detect"]
