"""The answer to one counterfactual question, in sentences, tables and figures."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cces import arguments
from cces.cli import shock_list
from cces.cli.report import Section
from cces.cli.shock_list import Change
from cces.data.tables import Tables
from cces.display import model_name
from cces.economy.model import Economy
from cces.errors import CcesWarning, EquilibriumError
from cces.experiments.counterfactual import Counterfactual, counterfactual
from cces.experiments.uncertainty import Interval, interval
from cces.plots.counterfactual import extremes, gains_and_losses

TABLES = ("economy", "sectors", "imported", "shocks")
FIGURES = ("output", "labor", "prices")
CONSUMPTION = "Consumption, %"
#: A factor with less than this share of value added is hardly in the table.
SLIVER = 0.1


@dataclass(frozen=True, eq=False)
class Question:
    """The shocks, by kind and code and as the user gave them, and the two assumed parameters."""

    sizes: dict[str, pd.Series]
    changes: list[Change]
    lam: float
    trade_elasticity: float

    @classmethod
    def of(cls, changes: list[Change], tables: Tables, lam: float, trade: float) -> "Question":
        found = {kind: shock_list.resolve(changes, kind, tables) for kind in shock_list.KINDS}
        described = [change for _, changes in found.values() for change in changes]
        return cls({kind: sizes for kind, (sizes, _) in found.items()}, described, lam, trade)

    def ask(self, economy: Economy) -> Counterfactual:
        productivity, world, tariffs = self.sizes.values()
        logs = np.log1p(productivity), np.log1p(world)
        return counterfactual(economy, *logs, tariffs, self.lam, self.trade_elasticity)

    def __str__(self) -> str:
        phrases = [
            f"a {100 * size:g}% tariff on {label}"
            if kind == "tariff"
            else f"a {100 * abs(size):g}% {'fall' if size < 0 else 'rise'} in "
            f"{shock_list.KINDS[kind]} of {label}"
            for kind, label, size in self.changes
        ]
        if len(phrases) > 3:
            return f"{len(phrases)} shocks"
        return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _number(value: float) -> str:
    """Three significant digits, or more where they stand before the point."""
    size = abs(value)
    return f"{size:,.0f}" if size >= 100 else np.format_float_positional(size, 3, False, False, "-")


def _moves(percent: float) -> str:
    if not np.isfinite(percent):
        return "is not defined"
    if abs(percent) < 0.001:
        return "changes by less than 0.001%"
    return f"{'rises' if percent > 0 else 'falls'} by {_number(percent)}%"


@dataclass(frozen=True, eq=False)
class Report:
    """A question's `result` in the `economy`, beside its two limits and any interval."""

    question: Question
    economy: Economy
    source: str  #: where the elasticities come from
    result: Counterfactual
    rivals: dict[str, Counterfactual | None]
    band: Interval | None

    @classmethod
    def of(
        cls, question: Question, economy: Economy, source: str, draws: int, seed: int
    ) -> "Report":
        result = question.ask(economy)
        rivals: dict[str, Counterfactual | None] = {}
        for rival in (economy.cobb_douglas, economy.leontief):
            name = model_name(rival.method)
            try:
                rivals[name] = question.ask(rival)
            except EquilibriumError as error:
                rivals[name] = None
                warnings.warn(f"{name} economy: {error}", CcesWarning, stacklevel=2)
        band = None
        if draws and economy.shrinkage is not None:
            band = interval(economy, lambda e: question.ask(e).summary(), draws=draws, seed=seed)
        return cls(question, economy, source, result, rivals, band)

    def answer(self) -> list[str]:
        """Three sentences: the whole economy, the sectors, and how much elasticities matter."""
        economy, whole = self.economy, self.result.summary()
        gain, output = self.result.equivalent_variation, 100 * (self.result.sectors.output - 1)
        best, worst = output.idxmax(), output.idxmin()
        others = [
            f"{_moves(rival.summary()[CONSUMPTION])} under {name}"
            if rival
            else f"has no equilibrium value under {name}"
            for name, rival in self.rivals.items()
        ]
        spread = ""
        if self.band:
            low, high = self.band.table.loc[CONSUMPTION, ["low", "high"]]
            spread = (
                f"The {self.band.level:.0%} interval for the change in consumption, from "
                f"uncertainty about the elasticities, is {low:+z.3g}% to {high:+z.3g}%. "
            )
        return [
            f"After {self.question}, real GDP in {economy.title} ({economy.states.label(1)}) "
            f"{_moves(whole['Real GDP, %'])} and household consumption "
            f"{_moves(whole[CONSUMPTION])}, a {'loss' if gain < 0 else 'gain'} of "
            f"{_number(round(gain, 9))} {economy.unit}.",
            f"Output does best in {economy.names[best]} ({output[best]:+z.2f}%) and worst in "
            f"{economy.names[worst]} ({output[worst]:+z.2f}%), and "
            f"{whole['Labour that changes sector, %']:.2f}% of labour changes sector.",
            f"{spread}With other elasticities in production, consumption {' and '.join(others)}.",
        ]

    def comparison(self) -> pd.DataFrame:
        """The results for the whole economy, by model."""
        columns = {model_name(self.economy.method): self.result.summary()}
        if self.band:
            for end in ("low", "high"):
                columns[f"{self.band.level:.0%}, {end}"] = self.band.table[end]
        columns |= {name: rival.summary() if rival else None for name, rival in self.rivals.items()}
        return pd.DataFrame(columns, dtype=float)

    def rounded(self) -> pd.DataFrame:
        """`comparison` for reading: large sums of money lose their decimals."""
        table = self.comparison()
        shown = table.astype(object)
        for label, row in table.iterrows():
            if "%" not in str(label) and row.abs().min() >= 100:
                shown.loc[label] = np.array([x if np.isnan(x) else round(x) for x in row], object)
        return shown

    def remarks(self) -> list[str]:
        """Paragraphs on those numbers of `comparison` that could mislead."""
        result, found = self.result, []
        gain = result.equivalent_variation
        if abs(result.first_order - gain) > abs(gain) / 2 and abs(result.consumption - 1) > 1e-5:
            found.append(
                "The first-order value is far from the equivalent variation, which is the answer. "
                "It leaves out how much buyers change what they buy, and that matters if a shock "
                "is large or if its gains and losses nearly cancel."
            )
        income = result.before.flows.loc[["capital", "labor"]].sum(axis=1)
        for factor, name, price in (("capital", "Capital", "rental"), ("labor", "Labour", "wage")):
            if 0 < (share := income[factor] / income.sum()) < SLIVER:
                found.append(
                    f"{name} earns only {share:.1%} of value added in this table, so the real "
                    f"{price} means little. Check how value added is split between the two."
                )
        return found

    def movers(self, count: int) -> pd.DataFrame:
        """Changes in % in the sectors whose output does best and worst."""
        codes = extremes(self.result.sectors.output, count).index
        changes = 100 * (self.result.sectors.loc[codes] - 1)
        changes.index = pd.Index(arguments.describe(codes, self.economy.names), name="Sector")
        shown = changes[["output", "labor", "price", "imports", "exports"]]
        return shown.rename(columns={"labor": "labour"}).rename(columns=str.capitalize)

    def numeraire(self) -> str:
        """A sentence on the unit in which prices are measured."""
        before = self.result.before
        unit = "foreign goods" if (before.exports + before.imports).any() else "consumption"
        return f"Prices are relative to those of {unit}."

    def assumptions(self) -> list[str]:
        """Paragraphs on the table, the elasticities and the interval."""
        economy = self.economy
        return [
            f"The shocks are applied to the table for {economy.states.label(1)}. "
            f"{self.source} The household's elasticity of substitution is "
            f"{1 - self.question.lam:g}. The equivalent variation is the change in consumption, in "
            f"{economy.unit} at the old prices. {self.numeraire()}",
            *([self.band.note] if self.band else []),
        ]

    def sections(self, count: int) -> dict[str, Section]:
        """The body of the report."""
        result, names, comparison = self.result, self.economy.names, self.comparison()
        percent = 100 * (result.sectors - 1)
        charts = {
            "output": (percent.output, "Change in output, %", "output."),
            "labor": (100 * result.labor_moves, "Change in labour, % of all labour", "labour."),
            "prices": (percent.price, "Change in price, %", f"price. {self.numeraire()}"),
        }
        figures = {
            key: (
                gains_and_losses(values, names, unit, count),
                f"The sectors with the highest and the lowest change in {what}",
            )
            for key, (values, unit, what) in charts.items()
        }
        sectors = pd.concat([names.rename("name"), result.sectors], axis=1).rename_axis("sector")
        files = {"sectors": sectors}
        if len(result.imported):
            files["imported"] = result.imported.rename_axis("good")
        given = pd.DataFrame({kind: x[x != 0] for kind, x in self.question.sizes.items()})
        shocks = (100 * given).round(12).add_suffix(" (%)").rename_axis("sector")
        scalars = ("real_gdp", "consumption", "wage", "rental", "consumer_price")
        money = ("equivalent_variation", "first_order", "tariff_revenue")
        return {
            "charts": Section("Who gains and who loses", [result.limits], figures=figures),
            "economy": Section(
                "The whole economy",
                [
                    "Real GDP measures what the country produces, and consumption what households "
                    "can buy. World prices and tariffs act mainly on the second. "
                    "Under Cobb-Douglas every elasticity in production is 1, and under Leontief 0. "
                    "The equivalent variation is the change in consumption, and its first-order "
                    "value is the approximation for small shocks. "
                    f"Both are in {self.economy.unit}.",
                    *self.remarks(),
                ],
                [self.rounded()],
                {"economy": comparison},
                summary={name: getattr(result, name) for name in scalars + money},
            ),
            "sectors": Section(
                "The sectors whose output does best and worst",
                [
                    "Changes are in %, and labour is measured by its pay. The file "
                    "tables/sectors.csv has all sectors, with each value as a multiple of what "
                    "it was before."
                ],
                [self.movers(count)],
                files,
            ),
            "assumptions": Section(
                "Assumptions",
                self.assumptions(),
                files={"shocks": shocks},
                summary={
                    "method": self.economy.method,
                    "dates": self.economy.states.dates[1],
                    "lambda": self.question.lam,
                    "trade_elasticity": self.question.trade_elasticity,
                },
            ),
        }
