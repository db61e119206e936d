"""Figures about fluctuations and welfare."""

import numpy as np
import pandas as pd
from scipy import stats

from cces.display import model_name
from cces.economy.model import Economy
from cces.experiments.fluctuations import PPM, Simulation
from cces.experiments.household import Household
from cces.plots import style
from cces.plots.style import Plot, panels, styled


@styled
def fluctuations(run: Simulation, model: str) -> Plot:
    """One model's growth less Cobb-Douglas growth: against the latter, and as a QQ plot."""
    figure, (left, right) = panels(2, sharey=True)
    difference = run.differences[model].dropna()
    left.scatter(PPM * run.growth["cobb_douglas"][difference.index], difference, 12, lw=0)
    style.zero_line(left)
    left.set(xlabel="Cobb-Douglas growth, ppm")
    left.set(ylabel=f"{model_name(model)} − Cobb-Douglas, ppm")
    (quantiles, ordered), (slope, intercept, _) = stats.probplot(difference)
    right.scatter(quantiles, ordered, 12, lw=0)
    right.plot(quantiles, intercept + slope * quantiles, color=style.RED, lw=1, label="normal")
    right.set(xlabel="Normal quantile, s.d.")
    right.legend(loc="lower right")
    if unsolved := run.failures[model]:
        figure.suptitle(f"{unsolved} unsolved draws are not shown", size=10)
    return figure


@styled
def household(estimate: Household, names: pd.Series) -> Plot:
    """The regression behind lambda, with each good's area in proportion to its weight."""
    figure, axes = panels(height=4.0)
    data = estimate.data
    x, y = 100 * data.price, 100 * data.share
    axes.scatter(x, y, 5, style.GREY, lw=0, label="a good")
    area = 1200 * data.weight / data.weight.sum()
    axes.scatter(x, y, area, style.BLUE, alpha=0.4, lw=0, label="its weight")
    line = {"color": style.RED, "lw": 1.2, "label": "2SLS fit"}
    axes.axline(
        (x.mean(), 100 * estimate.constant + estimate.lam * x.mean()), slope=estimate.lam, **line
    )
    # The lowest good is named below and the others above, from the left, so that no lines cross.
    lowest, *others = y[data.weight.nlargest(3).index].sort_values().index
    named = [lowest, *x[others].sort_values().index]
    for good, place in zip(named, [(0.64, 0.06), (0.6, 0.95), (0.72, 0.86)], strict=False):
        axes.annotate(
            style.label(good, names, 26),
            (x[good], y[good]),
            place,
            textcoords="axes fraction",
            va="center",
            size=9.5,
            arrowprops={"arrowstyle": "-", "color": style.BLACK, "lw": 0.6, "relpos": (0, 0.5)},
        )
    axes.set(xlabel="Change in price, log %", ylabel="Change in budget share, log %")
    legend = figure.legend(loc="outside upper center", ncols=3)
    legend.legend_handles[1].set(sizes=[90])  # type: ignore[union-attr]
    return figure


@styled
def synergy(economy: Economy, cces: pd.Series, leontief: pd.Series) -> Plot:
    """Each sector's synergy in the CCES and in the Leontief economy, on separate scales."""
    figure, both = panels(2)
    for axes, values, title in zip(both, (cces, leontief), ("CCES", "Leontief"), strict=True):
        scaled = PPM * values
        style.by_class(axes, style.ranks(economy.sectors), scaled, economy.classes)
        style.zero_line(axes)
        typical = scaled.abs().median()
        if scaled.abs().max() > 50 * typical > 0:
            axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(typical)))
            style.log_ticks(axes.yaxis)
        axes.set(title=title, xlabel="Sector, in classification order")
        axes.set(ylabel="Extra fall in log price, ppm")
    style.class_legend(figure, both[0])
    return figure


@styled
def srop(economy: Economy, values: pd.Series) -> Plot:
    """SROP in descending order, and that order against the cascading order."""
    figure, (left, right) = panels(2, 3.5)
    rank = style.ranks(values.sort_values(ascending=False).index)
    style.by_class(left, rank, values, economy.classes)
    if values.abs().max() > 10:
        left.set_yscale("symlog", linthresh=1)
        left.set_ylim(bottom=min(-0.1, 1.5 * values.min()))
        style.log_ticks(left.yaxis)
    left.set(xlabel="SROP order (1 = highest)", ylabel="SROP, net benefit per unit of θ")
    style.by_class(right, rank, style.ranks(economy.order), economy.classes)
    right.set(xlabel="SROP order (1 = highest)", ylabel="Cascading order (1 = upstream)")
    style.class_legend(figure, left)
    return figure
