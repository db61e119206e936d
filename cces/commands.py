"""What each ``cces`` command does. A function's docstring is its line in ``--help``."""

import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from cces import data, labels
from cces.calibration import calibrate
from cces.data.write import write_folder
from cces.display import model_name, show
from cces.economy import EXTREME_GAMMA, Economy
from cces.errors import InputError
from cces.scenarios import compare_shock
from cces.tables import Tables


def _load(options: Namespace) -> Tables:
    return data.load(options.data, encoding=options.encoding, decimal=options.decimal)


def _calibrate(tables: Tables, options: Namespace) -> Economy:
    dates = options.dates and [date for text in options.dates for date in text.split(",") if date]
    return calibrate(tables, dates, options.method)


def _welfare_options(options: Namespace) -> dict[str, Any]:
    return {"closure": options.closure, "eta_k": options.eta_k, "years": options.years}


def check(options: Namespace) -> None:
    """Read the tables; report their balance, the cleaning, and troublesome nests."""
    tables = _load(options)
    print(f"{tables.title}: {len(tables.sectors)} sectors; dates {', '.join(tables.dates)}")
    print("\nBalance: the largest gap between a sector's sales and costs, before cleaning")
    balance = tables.balance[["sector", "gap"]].assign(percent=100 * tables.balance.relative_gap)
    balance["sector"] = balance.sector.where(balance.percent.abs() > 1e-6, "all balance")
    print(show(balance))
    print(f"\nAdjustments: {len(tables.adjustments):,} cells changed")
    if len(tables.adjustments):
        print(show(tables.adjustments.reason.value_counts().rename("cells")))
    economy = _calibrate(tables, options)
    print(
        f"\nNests ({economy.method}), from {economy.states.label(0)} to {economy.states.label(1)}"
    )
    meanings = [
        "",
        f"gamma beyond +-{EXTREME_GAMMA:.0f}",
        "gamma above 1",
        "price did not move",
        "",
    ]
    print(show(economy.nest_counts().to_frame("count").assign(meaning=meanings)))


def run(options: Namespace) -> None:
    """Run the whole analysis; write tables, figures, summary.json and report.html."""
    from cces.analysis import Analysis
    from cces.report import FILES, write_report

    labels.whole(options.draws, "--draws", 4)
    tables = _load(options)
    draws = {name: getattr(options, name) for name in ("draws", "volatility", "horizon", "seed")}
    with write_folder(options.out, reserved=FILES) as folder:
        economy = _calibrate(tables, options)
        lam = None if options.lam is None else labels.finite(options.lam, "--lam")
        analysis = Analysis(tables, economy, draws, _welfare_options(options), lam, options.theta)
        sections = analysis.sections()
        write_report(folder, tables.title, sections, options.notes)
    for name, section in sections.items():
        if reason := section.summary.get("not_computed"):
            print(f"No {name} results. {reason}")
    print(f"Wrote {Path(options.out) / 'report.html'}, with summary.json, tables and figures.")


def _shocks(texts: list[str], names: pd.Series) -> dict[str, float]:
    """Log productivities from arguments such as ``Steel=+5%``."""
    shocks = {}
    for text in texts:
        if not (match := re.fullmatch(r"(.+)=\s*([+-]?(?:\d+\.?\d*|\.\d+))\s*%\s*", text)):
            raise InputError(f"Cannot read {text!r}. Write SECTOR=+5% or SECTOR=-2.5%, with the %.")
        code, change = labels.find_sector(match[1], names), float(match[2]) / 100
        if code in shocks:
            raise InputError(f"{match[1]} is shocked twice.")
        if change <= -1:
            raise InputError(f"Productivity cannot fall by 100% or more, as in {text!r}.")
        shocks[code] = math.log1p(change)
    return shocks


def shock(options: Namespace) -> None:
    """Change sectors' productivity; compare prices, network and welfare across economies."""
    tables, top = _load(options), labels.whole(options.top, "--top")
    shocks, economy = _shocks(options.shocks, tables.names), _calibrate(tables, options)
    result = compare_shock(economy, shocks, options.lam, **_welfare_options(options))
    named = dict(zip(tables.sectors, labels.describe(tables.sectors, tables.names), strict=True))

    changes = (f"{named[code]} {math.expm1(x):+.2%}" for code, x in shocks.items())
    print(f"Productivity: {', '.join(changes)}. CCES method: {economy.method}.")
    print("\nLargest price changes, %")
    prices = result.prices.loc[result.prices.abs().max(axis=1).nlargest(top).index]
    print(show(prices.rename(index=named, columns=model_name)))
    print("\nLargest network changes: the input's share of the sector's costs, in points")
    print(show(result.shares.head(top).rename(index=tables.names.to_dict(), columns=model_name)))
    if not result.welfare.empty:
        print(f"\nWelfare, {tables.unit}")
        print(show(result.welfare.rename(columns=model_name)))
    for note in result.notes:
        print(f"\n{note}")


def template(options: Namespace) -> None:
    """Write a small valid set of tables to edit."""
    data.write_template(options.folder)
    print(f"Wrote example tables to {options.folder}. Edit them, then: cces check {options.folder}")
