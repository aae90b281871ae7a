"""The stored project, autosaves, and opening a recording with its labels."""
