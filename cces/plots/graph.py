"""A small economy as a graph: a circle for each good, and an arrow from seller to buyer."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from cces.economy.model import Economy, Equilibrium
from cces.errors import InputError
from cces.plots import style
from cces.plots.style import Plot, panels, styled

MOST_GOODS = 8
MOST_LABELS = 12
#: A good's circle, in about inches. Points of the plane are complex numbers.
RADIUS = 0.43
#: A change in a share below this does not show in a label, and gets no colour.
VISIBLE = 0.0005


@styled
def network_graph(economy: Economy, after: Equilibrium | None = None) -> Plot:
    """The reference network of up to eight goods and, beside it, that of the equilibrium `after`.

    An arrow's width grows with the seller's share of the buyer's costs, and the twelve largest
    are labelled. Goods that are only imported are grey. Capital and labour are not drawn.
    """
    goods = economy.imported + economy.order
    if len(goods) > MOST_GOODS:
        raise InputError(
            f"A graph has room for {MOST_GOODS} goods, and {economy.title} has {len(goods)}. "
            "Aggregate the tables, or use plots.network."
        )
    if after is not None and list(after.shares.index) != economy.inputs:
        raise InputError("`after` must be an equilibrium of this economy, as from economy.solve.")
    count, ring = 1 if after is None else 2, max(1.1, len(goods) / 3)
    columns = count if len(goods) <= 3 else 1
    rows = count // columns
    figure, grid = panels(columns, rows * (2 * ring + 1.5), rows, squeeze=False)
    angles = np.pi / 2 - 2 * np.pi * (np.arange(len(goods)) - 1) / len(goods)
    places = dict(zip(goods, ring * np.exp(1j * angles), strict=True))
    names = {code: textwrap.fill(style.label(code, economy.goods, 22), 12) for code in goods}
    before = economy.states[1].shares.loc[goods]
    _draw(grid.flat[0], places, names, before, before)
    if after is not None:
        priced = {code: f"{names[code]}\n{price:.2f}" for code, price in after.prices.items()}
        _draw(grid.flat[1], places, names | priced, after.shares.loc[goods], before)
        grid.flat[0].set_title("Before: every price is 1")
        grid.flat[1].set_title("After: new prices in the circles")
        keys = [Line2D([], [], color=colour, lw=3) for colour in (style.BLUE, style.RED)]
        figure.legend(keys, ["share rose", "share fell"], loc="outside lower center", ncols=2)
    return figure


def _draw(
    axes: Axes,
    places: dict[str, complex],
    texts: dict[str, str],
    shares: pd.DataFrame,
    before: pd.DataFrame,
) -> None:
    for code, place in places.items():
        fill, edge = ("#DCEEF8", style.BLUE) if code in shares.columns else ("#EEEEEE", style.GREY)
        axes.add_patch(Circle(_xy(place), RADIUS, fc=fill, ec=edge, zorder=3))
        size = 9.5 if max(map(len, texts[code].split("\n"))) <= 9 else 8
        axes.text(*_xy(place), texts[code], ha="center", va="center", size=size)
    links = shares.stack().sort_values(ascending=False, kind="stable")
    for rank, ((seller, buyer), share) in enumerate(links[links > 0].items()):
        change = share - before.loc[seller, buyer]
        colour = style.GREY if abs(change) < VISIBLE else style.BLUE if change > 0 else style.RED
        colour += "" if rank < MOST_LABELS else "55"  # the small links are faint
        middle = _arrow(axes, places[seller], places[buyer], 0.4 + 9 * share**0.75, colour)
        axes.update_datalim([_xy(middle)])
        if rank < MOST_LABELS:
            box = {"fc": "white", "ec": "none", "pad": 1}
            axes.text(*_xy(middle), f"{share:.1%}", ha="center", va="center", size=9, bbox=box)
    axes.margins(0.06)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _arrow(axes: Axes, seller: complex, buyer: complex, width: float, colour: str) -> complex:
    """Draw a curved arrow between the rims of two circles, and return the place for its label."""
    if seller == buyer:  # a loop on the outside of the ring
        rim, bend = RADIUS * seller / abs(seller), 1.7
        start, end = seller + rim * np.exp(-0.5j), seller + rim * np.exp(0.5j)
    else:
        distance = abs(buyer - seller)
        rim, bend = RADIUS * (buyer - seller) / distance, -0.45 / distance**2
        start, end = seller + rim * np.exp(0.35j), buyer - rim * np.exp(-0.35j)
    arrow = FancyArrowPatch(
        _xy(start),
        _xy(end),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        mutation_scale=11,
        lw=width,
        color=colour,
        joinstyle="miter",
    )
    axes.add_patch(arrow)
    if seller == buyer:
        return seller + 2.25 * rim
    return start + (0.45 - 0.5j * bend) * (end - start)  # off the middle, where arrows cross


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
