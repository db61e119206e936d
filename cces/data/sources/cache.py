"""Keep arrays that are slow to compute on disk, without ever depending on the copy."""

import contextlib
import os
import uuid
from collections.abc import Callable
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]


def cached_arrays(path: Path, compute: Callable[[], Arrays]) -> Arrays:
    """The arrays stored at `path`. If that file is missing or damaged, compute and store them."""
    # A damaged archive raises errors of a dozen types, and the remedy for each is the same.
    with contextlib.suppress(Exception):
        return _read(path)
    arrays = compute()
    with contextlib.suppress(OSError):
        _write(path, arrays)
    return arrays


def _read(path: Path) -> Arrays:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return {key: archive[key] for key in archive["_keys"].tolist()}


def _write(path: Path, arrays: Arrays) -> None:
    """Write under another name and rename, so that no reader sees half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}.part")
    # The archive checksums each array but not its own list of them, so the list is an array too.
    listed = {"_keys": np.array(list(arrays)), **arrays}
    try:
        with partial.open("wb") as file:
            np.savez_compressed(file, **listed)  # type: ignore[arg-type]
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
