"""The ring of sectors."""

from itertools import combinations

import numpy as np

import cces
from cces import book
from cces.plots.ring import network_ring


def test_each_sale_runs_from_its_seller_to_its_buyer():
    (axes,) = network_ring(cces.calibrate(book.three_sectors())).axes
    *classes, links = axes.collections
    places = np.array([dots.get_offsets()[0] for dots in classes])  # one sector in each class
    widths = {
        tuple(np.abs(places - end).sum(axis=1).argmin() for end in curve[[0, -1]]): width
        for curve, width in zip(links.get_segments(), links.get_linewidths(), strict=True)
    }
    assert widths.keys() == {(0, 1), (0, 2), (1, 0), (1, 2)}
    assert widths[0, 1] == widths[1, 2] > widths[0, 2] == widths[1, 0]


def test_names_neither_overlap_nor_leave_the_figure(brazil_economy):
    figure = network_ring(brazil_economy)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > 10
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)
