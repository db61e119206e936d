"""Figures that compare: ours with the paper's, and one method with another."""

import numpy as np
import pandas as pd

from cces.display import model_name
from cces.plots import style
from cces.plots.style import Plot, panels, styled


@styled
def ledger(results: pd.DataFrame) -> Plot:
    """Ours over the paper's value, for the numbers of `replicate` that come from data."""
    rows = results[results.basis.isin(["data", "simulation"]) & results.ours.notna()]
    figure, axes = panels(height=1.2 + 0.23 * len(rows))
    ratio, place = rows.ours / rows.paper, pd.Series(range(len(rows)), rows.index)
    axes.axvspan(0.85, 1.15, color="#E8E8E8", zorder=0)
    axes.axvline(1, color=style.GREY, lw=0.8, zorder=0)
    banded = rows[rows.low.notna()]
    ends = banded.low / banded.paper, banded.high / banded.paper
    axes.hlines(place[banded.index], *ends, color=style.GREY, lw=1.2, zorder=1)
    looks = {"reproduced": style.GREEN, "consistent": style.BLUE, "close": style.ORANGE}
    for (verdict, colour), marker in zip(
        (looks | {"differs": style.RED}).items(), "Dos^", strict=True
    ):
        if (chosen := rows.verdict == verdict).any():
            axes.scatter(ratio[chosen], place[chosen], 30, colour, marker=marker, label=verdict)
    axes.set_xscale("symlog", linthresh=2, linscale=2)
    ticks = [t for t in (-100, -10, -2, -1, 0, 1, 2, 10, 100) if t >= axes.get_xlim()[0]]
    axes.set_xticks([t for t in ticks if t <= axes.get_xlim()[1]])
    style.log_ticks(axes.xaxis)
    axes.set_yticks(place, rows.quantity, fontsize=9)
    axes.set(xlabel="Ours / paper (logarithmic beyond ±2)", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", color="#EEEEEE", lw=0.5)
    axes.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@styled
def table_1(results: pd.DataFrame) -> Plot:
    """The twelve cells of Table 1, from `replicate`: our band for 300 draws, and the paper."""
    figure, grid = panels(4, 3.9, rows=3)
    titles = {"mean": "Mean, ppm", "std": "S.d., ppm", "skewness": "Skewness"}
    titles["excess_kurtosis"] = "Excess kurtosis"
    for row, model in zip(grid, ("simple", "leontief", "cces"), strict=True):
        row[0].set_ylabel(f"{model_name(model)}\n− CD", rotation=0, ha="right", va="center")
        for axes, (moment, title) in zip(row, titles.items(), strict=True):
            cell = results.loc[f"{model}_{moment}"]
            axes.plot([cell.low, cell.high], [0, 0], lw=7, color=style.SKY, solid_capstyle="butt")
            axes.plot(cell.ours, 0, "|", color=style.BLACK, ms=14)
            axes.plot(cell.paper, 0, "D", color=style.RED)
            axes.set(yticks=[], title=title if model == "simple" else "")
            axes.margins(x=0.15)
            axes.locator_params(nbins=3)
            axes.spines["left"].set_visible(False)
    names = ["95% of our runs of 300", "all our draws", "paper"]
    figure.legend(grid[0, 0].lines, names, loc="outside upper center", ncols=3)
    return figure


@styled
def backtest(errors: pd.DataFrame) -> Plot:
    """Each method's error from `backtest` over that of the first method, window by window."""
    figure, axes = panels(height=1.3 + 0.36 * errors.shape[1])
    scale = errors.iloc[:, 0].clip(lower=1e-12)
    for k, (_, values) in enumerate(errors.items()):
        relative = (values / scale).clip(lower=0.01)
        axes.scatter(relative, np.full(len(values), k), 34, style.BLUE, alpha=0.6, lw=0)
    axes.axvline(1, color=style.GREY, lw=0.8, zorder=0)
    axes.set_xscale("log", base=2)
    style.log_ticks(axes.xaxis)
    names = [model_name(name) for name in errors.columns]
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel=f"Prediction error ({names[0]} = 1)", ylim=(len(names) - 0.5, -0.5))
    return figure


@styled
def horizons(table: pd.DataFrame) -> Plot:
    """From `horizons`: the share of draws without an equilibrium, and the mean gap in growth."""
    figure, (left, right) = panels(2)
    for k, (name, rows) in enumerate(table.groupby(level=0, sort=False)):
        x = [str(length) for length in rows.index.get_level_values(1)]
        look = {"marker": style.MARKERS[k], "ms": 9 - 1.5 * k, "ls": ["-", "--", "-.", ":"][k % 4]}
        left.plot(x, rows["no_equilibrium"], label=model_name(str(name)), **look)
        right.plot(x, rows["mean"], **look)
    left.set(xlabel="Horizon", ylabel="Draws without an equilibrium, %", ylim=(-5, 105))
    right.set_yscale("symlog", linthresh=1e-4)
    style.log_ticks(right.yaxis)
    style.zero_line(right)
    right.set(xlabel="Horizon", ylabel="Mean growth less\nCobb-Douglas, %")
    style.class_legend(figure, left)
    return figure
