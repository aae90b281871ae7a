"""The experiments of the five papers, one file a paper."""
