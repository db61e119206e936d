import pytest


@pytest.fixture(autouse=True)
def no_shared_results(monkeypatch):
    """A build's stored results would hide the faults that these tests put into the library."""
    monkeypatch.delenv("CCES_BOOK_CACHE", raising=False)
