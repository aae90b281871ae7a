"""The detectors, one file each, with their contract and registry."""
