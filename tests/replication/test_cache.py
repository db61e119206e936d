import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from economies import random_frames, random_tables

import cces
from cces.replication import cache, evidence


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CCES_BOOK_CACHE", str(tmp_path / "new"))


def test_a_second_chapter_computes_nothing(folder, monkeypatch):
    options = {"keys": ["cces_mean", "eta_k", "srop_sum"], "draws": 600}
    first = cces.replicate(random_tables(0), **options)
    monkeypatch.setattr(evidence, "simulate", None)
    monkeypatch.setattr(evidence, "Welfare", None)
    pd.testing.assert_frame_equal(cces.replicate(random_tables(0), **options), first)


def test_a_second_chapter_does_not_load_the_other_rental_prices(folder, monkeypatch, japan_wiod):
    first = cces.replicate(japan_wiod, keys=["lambda"])
    monkeypatch.setattr(evidence.catalog, "with_rental", None)
    pd.testing.assert_frame_equal(cces.replicate(japan_wiod, keys=["lambda"]), first)
    assert cces.replicate(japan_wiod, keys=["lambda"], variants=False).fragile.isna().all()


def test_other_tables_options_or_source_share_nothing(folder, monkeypatch):
    frames, prices = random_frames(0)
    tables, dearer = cces.from_frames(frames, prices), cces.from_frames(frames, prices**1.01)
    assert cces.Evidence(tables).once("x", lambda: 1) == 1
    assert cces.Evidence(tables).once("x", lambda: 2) == 1
    assert cces.Evidence(dearer).once("x", lambda: 3) == 3
    assert cces.Evidence(tables, 600).once("x", lambda: 4) == 4
    monkeypatch.setattr(cache, "_source", lambda: "edited")
    assert cces.Evidence(tables).once("x", lambda: 5) == 5


def test_nothing_is_kept_unless_asked_for():
    assert [cache.shared("x", lambda k=k: k) for k in range(2)] == [0, 1]


def test_those_who_ask_at_once_wait_for_the_first(folder):
    calls = []

    def slow():
        calls.append(time.sleep(0.1))
        return len(calls)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cache.shared, "xxxx", 4 * [slow])) == [1, 1, 1, 1]


def test_an_interrupted_computation_leaves_nothing_behind(folder):
    with pytest.raises(ZeroDivisionError):
        cache.shared("x", lambda: 1 / 0)
    assert cache.shared("x", lambda: 1) == 1
