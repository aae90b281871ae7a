"""Segments, the reference and its edits, and label files."""
