"""The commands' progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from vadgui.dsp.blocks import Progress, quietly


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error, if that is a terminal, once the work has taken a second."""
    if not sys.stderr.isatty():
        yield quietly
        return
    from tqdm import tqdm

    with tqdm(total=1.0, bar_format="{percentage:3.0f}% |{bar}| {elapsed}<{remaining}", delay=1) as bar:
        yield lambda share: bar.update(max(min(share, 1.0) - bar.n, 0))
