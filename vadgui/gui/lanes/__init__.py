"""Plots and label rows on the shared time axis."""
