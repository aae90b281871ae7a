"""Mousazadeh and Cohen, "AR-GARCH in presence of noise: parameter estimation and its application to VAD"."""

from vadgui.detectors.papers.argarch.detector import ArGarch

__all__ = ["ArGarch"]
