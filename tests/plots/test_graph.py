"""The figures of a network, on an economy with a good that is only imported."""

import numpy as np
import pandas as pd
import pytest

import cces
from cces.plots import graph, networks, production


@pytest.fixture(scope="module")
def economy():
    """Oil is imported. In 2005 `a` spends 20% on it, and `b` 40% on `a` and 10% on itself."""
    rows = ["a", "b", "oil", "capital", "labor"]
    before = [[0, 0, 15, 35, 50], [70, 24, 0, 46, 60], [30, 176, 0, 0, 0]]
    after = [[0, 0, 20, 30, 50], [80, 20, 0, 40, 60], [20, 180, 0, 0, 0]]
    frames = {
        date: pd.DataFrame(cells, ["a", "b", "household"], rows).T.assign(
            oil=0, imports=[0, 0, cells[0][2], 0, 0]
        )
        for date, cells in ((2000, before), (2005, after))
    }
    prices = pd.DataFrame({2000: [0.8, 1.1, 0.6, 1.2, 0.9], 2005: 1.0}, rows)
    return cces.calibrate(cces.from_frames(frames, prices))


def texts(axes):
    return {text.get_text() for text in axes.texts}


def test_a_graph_shows_each_share_and_the_new_prices(economy):
    figure = graph.network_graph(economy, economy.cobb_douglas.solve({"a": np.log(2)}))
    shares = {"20.0%", "40.0%", "10.0%"}
    assert texts(figure.axes[0]) == {"a", "b", "oil"} | shares
    assert texts(figure.axes[1]) == {"a\n0.50", f"b\n{0.5 ** (0.4 / 0.9):.2f}", "oil"} | shares
    assert figure.png()


def test_a_graph_refuses_what_it_cannot_draw(economy, brazil_economy):
    with pytest.raises(cces.InputError, match="room for 8 goods"):
        graph.network_graph(brazil_economy)
    with pytest.raises(cces.InputError, match="equilibrium of this economy"):
        graph.network_graph(economy, brazil_economy.solve({}))


def test_imported_goods_lie_above_the_sectors(economy):
    image = networks.network(economy).axes[0].images[0]
    np.testing.assert_allclose(image.get_array().filled(0), [[20, 0], [0, 40], [0, 10]])
    assert list(image.get_extent()) == [0.5, 2.5, 2.5, -0.5]

    change = networks.network_change(economy, *(economy.states[t].shares for t in (0, 1)))
    assert change.axes[0].collections[0].get_offsets().tolist() == [[1, 0], [2, 1]]
    assert "oil → a" in [label.get_text() for label in change.axes[1].get_yticklabels()]


def test_figures_by_sector_leave_imported_goods_out(economy):
    order = networks.cascading_order(cces.degrees(economy.states[1]), economy.classes)
    for axes in (production.tfp_growth(economy).axes[0], order.axes[1]):
        assert sum(len(points.get_offsets()) for points in axes.collections) == 2


def test_degree_ratios_keep_the_rank_of_those_that_cannot_be_drawn():
    figure = networks.degree_ratios({"some": pd.Series([np.inf, 2.0, 0.0, 0.5])})
    assert figure.axes[0].lines[1].get_xydata().tolist() == [[0.5, 0.75], [2.0, 0.5]]
