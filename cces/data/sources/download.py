"""Find a third-party file on this machine, or download it, and check its hash."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from cces.errors import TableError

TIMEOUT = (2.0, 5.0)  # seconds to connect, and to wait for the next byte


@dataclass(frozen=True)
class Source:
    """One file of a data set, pinned by its SHA-256 hash."""

    dataset: str
    file: str
    sha256: str
    url: str


def cache_folder() -> Path:
    """``$CCES_CACHE``, or else the operating system's cache folder for this library."""
    if folder := os.environ.get("CCES_CACHE"):
        return Path(folder).expanduser()
    return user_cache_path("cces")


def offline() -> bool:
    """Whether ``$CCES_OFFLINE`` switches downloads off."""
    return os.environ.get("CCES_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def is_at_hand(source: Source) -> bool:
    """Whether `obtain` would succeed without a download."""
    path = _find(source)
    return path is not None and _fault(path, source) is None


def obtain(source: Source) -> Path:
    """The path of an intact copy: the user's own, else the cached one, else a new download.

    A damaged copy in the cache is downloaded again. The user's own files are never replaced.
    """
    path = _find(source)
    if path is not None:
        fault = _fault(path, source)
        if fault is None:
            return path
        if offline() or path != _cached_path(source):
            raise TableError(f"{path} {fault}. Replace it with a copy of {source.url}")
    if offline():
        places = " or ".join(str(path.parent) for path in _candidates(source))
        raise TableError(
            f"{source.file} is not in {places}, and CCES_OFFLINE switches downloads off. "
            f"Unset CCES_OFFLINE. {_by_hand(source)}"
        )
    return _download(source)


def _cached_path(source: Source) -> Path:
    return cache_folder() / source.dataset / source.file


def _candidates(source: Source) -> list[Path]:
    folder = os.environ.get("CCES_DATA")
    own = [Path(folder).expanduser() / source.dataset / source.file] if folder else []
    return [*own, _cached_path(source)]


def _find(source: Source) -> Path | None:
    # Unlike Path.exists, this does not raise on a folder that may not be read.
    return next((path for path in _candidates(source) if os.path.exists(path)), None)


def _fault(path: Path, source: Source) -> str | None:
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    if digest != source.sha256:
        return f"is truncated or altered: its SHA-256 hash is {digest}, not {source.sha256}"
    return None


def _download(source: Source) -> Path:
    import pooch

    path = _cached_path(source)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(
            source.url,
            known_hash=f"sha256:{source.sha256}",
            fname=path.name,
            path=path.parent,
            downloader=pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT),
        )
    except OSError as error:  # network errors are OSErrors too
        raise TableError(
            f"The download of {source.file} into {path.parent} failed: {error}. Check the "
            f"connection, and that the folder can be written (CCES_CACHE moves it). "
            f"{_by_hand(source)}"
        ) from error
    except ValueError as error:
        raise TableError(
            f"The download of {source.file} is truncated or altered, and was discarded: its "
            f"SHA-256 hash is not {source.sha256}. Try again. {_by_hand(source)}"
        ) from error
    return path


def _by_hand(source: Source) -> str:
    return (
        f"Or save {source.url} in $CCES_DATA/{source.dataset}/ yourself. "
        'The "brazil" data set needs no download.'
    )
