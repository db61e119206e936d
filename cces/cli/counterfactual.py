"""``cces counterfactual``: world prices, tariffs and productivity in a small open economy."""

import textwrap
import warnings
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path

from cces import arguments
from cces.cli import shock_list
from cces.cli.options import chosen_dates, load_tables, reading_arguments
from cces.data.formats.write import write_folder
from cces.data.tables import Tables
from cces.display import show
from cces.economy.calibration import FEWEST_TO_LEARN, METHODS, calibrate
from cces.economy.model import Economy
from cces.economy.nested import nested
from cces.economy.states import check_dates
from cces.errors import CalibrationError, CcesWarning, InputError

#: The resamples behind a report's interval.
DRAWS = 100
#: The width of a printed paragraph.
WIDTH = 78


def declare(parser: ArgumentParser) -> None:
    """The command's arguments."""
    reading_arguments(parser)
    add = parser.add_argument_group(
        "shocks",
        "Each is SECTOR=+5%, or a file of such lines. SECTOR is a code, a name, a word of a name, "
        "a pattern such as '*steel*', a class, or all.",
    ).add_argument
    for flag, example, text in (
        ("--import-price", "oil=+50%", "a change in a world price"),
        ("--tariff", "steel=25%", "a new tariff"),
        ("--productivity", "all=+1%", "a change in productivity"),
        ("--shocks", "FILE", "a CSV file: sector, and any of productivity, import_price, tariff"),
    ):
        add(flag, nargs="+", action="extend", default=[], metavar=example, help=text)

    add = parser.add_argument_group("the economy").add_argument
    add(
        "--dates",
        nargs="+",
        metavar="DATE",
        help="one table to ask about, or the dates to calibrate on (default: all)",
    )
    add(
        "--method",
        choices=("nested", *METHODS),
        metavar="METHOD",
        help="nested, or a method of cces run (default: regularized if the tables allow)",
    )
    add("--materials", type=float, help="for nested: the elasticity among goods (default: 0.5)")
    add("--factors", type=float, help="for nested: among materials, capital, labour (default: 0.5)")
    add("--trade-elasticity", type=float, default=2.0, help="of imports and exports (default: 2)")
    add("--lam", "--lambda", type=float, default=0.0, help="the household's lambda (default: 0)")

    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="DIR", help="write report.html, tables and figures there")
    add(
        "--draws", type=int, help=f"resamples for an interval (default: {DRAWS} with --out, else 0)"
    )
    add("--seed", type=int, default=0, help="of the resamples (default: 0)")
    add("--top", type=int, default=7, help="sectors to show at each end (default: 7)")


def _economy(tables: Tables, options: Namespace) -> tuple[Economy, str]:
    """The economy that the options ask for, and a sentence on where its elasticities are from."""
    asked = chosen_dates(options)
    dates = check_dates(tables, asked or tables.dates, least=1)
    given = {k: x for k in ("materials", "factors") if (x := getattr(options, k)) is not None}
    if given and options.method not in (None, "nested"):
        raise InputError(
            f"--materials and --factors are for --method nested, not {options.method}."
        )
    if len(asked) == 1:  # learn from the past, in such a way that this table stays the reference
        dates = tables.dates[: tables.dates.index(dates[0]) + 1]
        long = len(dates) >= FEWEST_TO_LEARN and options.method in (None, "regularized")
        dates = dates if long else dates[-2:]

    estimable = tables.has_prices and len(dates) > 1
    method = options.method or ("regularized" if estimable and not given else "nested")
    if method != "nested":
        try:
            economy = calibrate(tables, dates if asked or method == "regularized" else None, method)
        except CalibrationError as error:
            if options.method:
                raise
            warnings.warn(f"Using nested, not regularized. {error}", CcesWarning, stacklevel=2)
        else:
            span = f" on {len(dates)} tables, {dates[0]} to {dates[-1]}" * (method == "regularized")
            return economy, f"Elasticities are calibrated by the method {method}{span}."
    elasticities = {"materials": 0.5, "factors": 0.5} | given
    why = "" if estimable or options.method or given else ", for want of two dates with prices"
    return nested(tables, dates[-1], **elasticities), (
        f"Elasticities are assumed (the method nested{why}): {elasticities['materials']:g} among "
        f"goods, and {elasticities['factors']:g} among materials, capital and labour."
    )


def counterfactual(options: Namespace) -> None:
    """Change import prices, tariffs or productivity; see GDP, output, jobs and welfare."""
    from cces.cli.counterfactual_report import FIGURES, TABLES, Question, Report
    from cces.cli.report import file_names, write_report

    changes = shock_list.read(options.shocks, None, options.encoding)
    for kind in shock_list.KINDS:
        changes += shock_list.read(getattr(options, kind), kind, options.encoding)
    if not changes:
        raise InputError("Give a shock, such as --import-price oil=+50% or --productivity all=+1%.")
    draws = DRAWS * bool(options.out) if options.draws is None else options.draws
    if draws:
        arguments.whole(draws, "--draws", 2)
    top, tables = arguments.whole(options.top, "--top"), load_tables(options)
    question = Question.of(changes, tables, options.lam, options.trade_elasticity)

    reserved = file_names(TABLES, FIGURES)
    with write_folder(options.out, reserved=reserved) if options.out else nullcontext() as folder:
        economy, source = _economy(tables, options)
        report = Report.of(question, economy, source, draws, options.seed)
        if folder:
            heading, lead = f"Counterfactual: {tables.title}", [" ".join(report.answer())]
            sections = report.sections(top)
            write_report(folder, tables.title, sections, options.notes, heading=heading, lead=lead)

    print(textwrap.fill(" ".join(report.answer()), WIDTH))
    print(f"\n{show(report.rounded())}\n\nChanges in %\n{show(report.movers(top), 2)}")
    for paragraph in [*report.remarks(), *report.assumptions(), report.result.limits]:
        print(f"\n{textwrap.fill(paragraph, WIDTH)}")
    if options.out:
        print(
            f"\nWrote {Path(options.out) / 'report.html'}, with summary.json, tables and figures."
        )
