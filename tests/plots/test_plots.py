import io
import warnings

import matplotlib
import pandas as pd

from cces import plots


def test_names_are_drawn_as_text_and_settings_are_left_alone():
    before = dict(matplotlib.rcParams.copy())
    names = pd.Series({"a": r"$5 to $\oops", "b": "農業サービス", "c": "มะนาว", "d": "x" * 90})
    figure = plots.top_sectors(pd.Series([4, 3, 2, 1], names.index), names, "unit")
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a missing glyph is a warning
        figure.savefig(io.BytesIO())
    texts = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert texts == [names["a"], names["b"], "c", "x" * 31 + "…"]
    assert [k for k in before if k != "backend" and matplotlib.rcParams[k] != before[k]] == []
