"""The five papers' detectors."""
