"""Comparing detectors with a reference."""
