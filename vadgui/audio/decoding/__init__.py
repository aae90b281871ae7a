"""Decoding a file as a stream of blocks, on its own clock. Nothing here holds the whole recording."""
