"""Work on many files, with no window: corpora, sweeps and where they run."""
