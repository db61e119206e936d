"""Figures about counterfactuals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cces.plots import style
from cces.plots.style import Plot, panels, styled


def extremes(values: pd.Series, count: int) -> pd.Series:
    """The `count` highest and the `count` lowest values, from the highest down."""
    ranked = values.sort_values(ascending=False, kind="stable")
    return ranked if len(ranked) <= 2 * count else pd.concat([ranked[:count], ranked[-count:]])


@styled
def gains_and_losses(values: pd.Series, names: pd.Series, unit: str, count: int = 7) -> Plot:
    """The sectors with the `count` highest and the `count` lowest `values`, as bars."""
    shown = extremes(values, count)
    figure, axes = panels(height=0.9 + 0.24 * len(shown))
    style.bars(axes, shown.to_frame(), [style.label(code, names, 40) for code in shown.index], unit)
    for bar, value in zip(axes.patches, shown, strict=True):
        bar.set_color(style.BLUE if value >= 0 else style.RED)
    return figure


@styled
def responses(curves: Mapping[str, pd.DataFrame], shock: str, effect: str) -> Plot:
    """One panel for each frame, whose columns are drawn against its index. The last is dashed."""
    figure, row = panels(len(curves), 3.5, squeeze=False)
    for axes, (title, frame) in zip(row[0], curves.items(), strict=True):
        for marker, (name, curve) in zip(style.MARKERS, frame.iloc[:, :-1].items(), strict=False):
            axes.plot(curve, marker=marker, ms=3.5, lw=1.4, label=name)
        axes.plot(frame.iloc[:, -1], "--", color=style.BLACK, lw=1, label=frame.columns[-1])
        style.zero_line(axes)
        axes.set(title=title, xlabel=shock)
    row[0, 0].set(ylabel=effect)
    figure.legend(*row[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@styled
def predicted_prices(predicted: pd.Series, actual: pd.Series, names: pd.Series) -> Plot:
    """Actual against predicted changes in log price, with the furthest sectors named."""
    figure, axes = panels(height=4.2)
    axes.axline((0, 0), slope=1, color=style.GREY, lw=0.8, label="actual = predicted")
    axes.scatter(predicted, actual[predicted.index], 18, lw=0, alpha=0.8, label="a sector")
    named = actual[predicted.index].nsmallest(4).index
    for code, height in zip(named, np.linspace(0.08, 0.5, len(named)), strict=True):
        axes.annotate(
            style.label(code, names),
            (predicted[code], actual[code]),
            (0.45, height),
            textcoords="axes fraction",
            size=9.5,
            arrowprops={"arrowstyle": "-", "color": style.GREY, "lw": 0.6},
        )
    axes.set(xlabel="Predicted change in price, log points", ylabel="Actual change, log points")
    axes.legend(loc="upper left")
    return figure
