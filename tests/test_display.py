import numpy as np
import pandas as pd
import pytest

from cces.book import check
from cces.display import say, show


def test_text_is_never_markup():
    assert "<i>" not in say("<i>name</i>").html
    assert "<i>" not in show(pd.DataFrame({"<i>": ["<i>"]}, ["<i>"])).html


def test_numbers_are_rounded_without_negative_zero():
    table = pd.DataFrame({"x": [-1e-9, 1234.5678, np.nan], "n": [1, 2, 3000]}, list("abc"))
    rows = [line.split() for line in show(table, 2).text.splitlines()[1:]]
    assert rows == [["a", "0.00", "1"], ["b", "1,234.57", "2"], ["c", "–", "3,000"]]


@pytest.mark.parametrize("error", [1e-8, np.nan, pd.Series([0, np.nan]), pd.DataFrame([[0, -1]])])
def test_a_check_in_a_chapter_can_fail(error):
    with pytest.raises(AssertionError, match="claim"):
        check(error, "claim")
