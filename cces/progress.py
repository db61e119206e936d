"""One progress bar for every long computation."""

import sys

from tqdm import tqdm


def progress_bar(total: int, label: str, show: bool | None = None) -> tqdm:
    """A bar on standard error. With ``show=None`` it appears only in a terminal, after a second.

    A notebook's standard error is no terminal, so the bar stays out of stored outputs.
    """
    hidden = None if show is None else not show
    delay = 0.0 if show else 1.0
    return tqdm(total=total, desc=label, disable=hidden, delay=delay, leave=False, file=sys.stderr)
