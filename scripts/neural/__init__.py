"""Makes the weights of `neural`. See `__main__.py` for how to run it."""
