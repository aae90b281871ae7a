"""The docks beside the lanes."""
