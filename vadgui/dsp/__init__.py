"""Signal processing that detectors and views share."""
