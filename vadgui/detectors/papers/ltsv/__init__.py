"""Ghosh, Tsiartas and Narayanan, "Robust voice activity detection using long-term signal variability"."""

from vadgui.detectors.papers.ltsv.detector import Ltsv

__all__ = ["Ltsv"]
