"""Agencies' own files, which are not part of the project."""

import os
from pathlib import Path

import pytest


def published(name):
    """The path of a file in $CCES_DATA. Without the file the test is skipped, or fails in CI."""
    path = Path(os.environ.get("CCES_DATA", "nowhere")) / name
    if not path.exists():
        assert not os.environ.get("CCES_REQUIRE_JAPAN"), f"{path} is missing"
        pytest.skip(f"{name} is not in CCES_DATA")
    return path
