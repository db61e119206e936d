"""Shared fixtures. No test downloads anything but from its own loopback server."""

import os

import pytest

import cces
from cces.data.sources import catalog


@pytest.fixture(scope="session", autouse=True)
def private_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CCES_OFFLINE", "1")
        downloads = [name for name in catalog.NAMES if name != "brazil"]
        if "CCES_CACHE" not in os.environ and not any(map(catalog.available, downloads)):
            patch.setenv("CCES_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def downloaded(name):
    if not cces.data.available(name):
        reason = f"the files of {name} are not in $CCES_DATA or the download cache"
        if os.environ.get("CCES_REQUIRE_JAPAN"):
            pytest.fail(reason)
        pytest.skip(reason)
    return cces.load(name)


@pytest.fixture(scope="session")
def japan():
    return downloaded("japan")


@pytest.fixture(scope="session")
def japan_wiod():
    return downloaded("japan_wiod")


@pytest.fixture(scope="session")
def us():
    return downloaded("us")


@pytest.fixture(scope="session")
def brazil():
    return cces.load("brazil")


@pytest.fixture(scope="session")
def brazil_economy(brazil):
    return cces.calibrate(brazil)


@pytest.fixture(scope="session")
def japan_economy(japan):
    return cces.calibrate(japan)
