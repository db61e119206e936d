"""Japan's benchmark tables for 2005, 2011 and 2015, joined at 372 sectors."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from cces.data.frames import from_frames
from cces.data.sources.cache import Arrays, cached_arrays
from cces.data.sources.download import Source, cache_folder, is_at_hand, obtain
from cces.data.table import FINAL_DEMAND
from cces.data.tables import Tables

FILES = Path(__file__).parent / "japan_files"
YEARS = ["2005", "2011", "2015"]
FACTORS = ["labor", "capital"]
PARSER_VERSION = 1  # raise this whenever a change here alters what `_parse` returns

VALUE_ADDED_ROWS = {
    **dict.fromkeys(["wage", "ssce", "othp"], "labor"),
    **dict.fromkeys(["ohcr", "opse", "depr", "drsc", "idtx", "subs"], "capital"),
}
FINAL_DEMAND_COLUMNS = {
    "hhco": "household",
    **dict.fromkeys(["invg", "invp"], "investment"),
    **dict.fromkeys(["ohcc", "npco", "govc", "gosc", "stck", "adjs"], "other"),
    **dict.fromkeys(["expo", "expd", "impo", "impd", "imta", "imtx"], "other"),
}


def available() -> bool:
    """Whether the Japan tables can be loaded without a download.

    Returns
    -------
    bool
        True if all five workbooks are in ``$CCES_DATA/japan`` or the download cache, intact.
    """
    return all(is_at_hand(source) for source in _sources())


def load_japan() -> Tables:
    """Japan at 372 sectors in 2005, 2011 and 2015, in billion yen.

    The tables are built from five third-party workbooks. These are looked for in
    ``$CCES_DATA/japan``, then in the cache (``$CCES_CACHE``), and are otherwise downloaded,
    unless ``CCES_OFFLINE=1``. The first call parses them and later calls read a cached result.

    Returns
    -------
    Tables
        Sectors carry six-digit codes of the 2015 classification and model-translated names.

    Raises
    ------
    TableError
        If a workbook is missing and cannot be downloaded, or is truncated or altered.

    Notes
    -----
    Processed from the input-output tables of Japan's Ministry of Internal Affairs and
    Communications, as arranged by Shiro Takeda, with prices from EUKLEMS & INTANProd and from
    the ministry's linked tables. The years are joined by a model-labelled concordance; they are
    not the officially linked tables.
    """
    sources = _sources()
    paths = {source.file: obtain(source) for source in sources}
    arrays = cached_arrays(_cache_path(sources), lambda: _parse(paths))
    sectors = _bundled("sectors.csv").set_index("sector").index.tolist()
    rows, columns = [*sectors, *FACTORS], [*sectors, *FINAL_DEMAND]
    return from_frames(
        {year: pd.DataFrame(arrays[year], rows, columns) for year in YEARS},
        pd.DataFrame(arrays["prices"], rows, YEARS),
        names=_bundled("names.csv").set_index("sector")["name"],
        classes=pd.Series({sector: class_of(sector) for sector in sectors}),
        title="Japan",
        unit="billion yen",
    )


def class_of(code: str) -> str:
    """The class of a sector code at any level of the classification used since 2011."""
    return "primary" if code < "11" else "secondary" if code < "46" else "tertiary"


def _bundled(name: str) -> pd.DataFrame:
    return pd.read_csv(FILES / name, dtype=str)


def _sources() -> list[Source]:
    return [Source("japan", **row) for row in _bundled("sources.csv").to_dict("records")]


def _cache_path(sources: list[Source]) -> Path:
    key = hashlib.sha256(repr([PARSER_VERSION, *(s.sha256 for s in sources)]).encode())
    for name in ("concordance.csv", "sectors.csv"):
        key.update((FILES / name).read_bytes())
    return cache_folder() / "japan" / f"parsed-{key.hexdigest()[:16]}.npz"


def _parse(paths: Mapping[str, Path]) -> Arrays:
    """Each year's uncleaned table, and the prices, in the order of ``sectors.csv``."""
    sectors = _bundled("sectors.csv").set_index("sector")
    rows, columns = [*sectors.index, *FACTORS], [*sectors.index, *FINAL_DEMAND]
    arrays = {}
    for year in YEARS:
        table = _read_table(paths[f"check_japan_{year}_basic_std.xlsx"])
        arrays[year] = _join(table, year).loc[rows, columns].to_numpy()
    goods = _output_prices(paths["JP_national_accounts.xlsx"], sectors)
    factors = _factor_prices(paths["JP_growth_accounts_basic.xlsx"])
    arrays["prices"] = pd.concat([goods, factors]).loc[rows, YEARS].to_numpy()
    return arrays


def _read_table(path: Path) -> pd.DataFrame:
    """The basic table without its totals. Column codes are in the sheet's third row."""
    cells = pd.read_excel(path, "Value_data", header=None, dtype=object, engine="openpyxl")
    table = pd.DataFrame(cells.iloc[3:, 1:].to_numpy(float), cells.iloc[3:, 0], cells.iloc[2, 1:])
    return table.drop(index="Total", columns="Total").fillna(0.0)


def _join(table: pd.DataFrame, year: str) -> pd.DataFrame:
    """Sum one year's rows and columns into the common sectors, factors and final demands."""
    concordance = _bundled("concordance.csv").set_index(["year", "axis", "code"])["sector"]
    concordance = concordance.sort_index()
    row_group = concordance[year, "row"].to_dict() | VALUE_ADDED_ROWS
    column_group = concordance[year, "column"].to_dict() | FINAL_DEMAND_COLUMNS
    table = table.groupby(pd.Index([row_group[code] for code in table.index])).sum()
    return table.T.groupby(pd.Index([column_group[code] for code in table.columns])).sum().T


def _read_klems(path: Path, *sheets: str) -> list[pd.DataFrame]:
    """Sheets of a EUKLEMS workbook, each as industries by years."""
    book = pd.read_excel(path, list(sheets), engine="openpyxl")
    return [book[sheet].set_index("nace_r2_code")[YEARS].astype(float) for sheet in sheets]


def _output_prices(path: Path, sectors: pd.DataFrame) -> pd.DataFrame:
    """2011 = 1. EUKLEMS industries give 2005, and the ministry's medium sectors give 2015."""
    [index] = _read_klems(path, "GO_PI")
    earlier = sectors["klems_industry"].map(index["2005"] / index["2011"])
    later = sectors["price_2015_over_2011"].astype(float)
    return pd.DataFrame({"2005": earlier, "2011": 1.0, "2015": later})


def _factor_prices(path: Path) -> pd.DataFrame:
    """2011 = 1. Each factor's pay over the volume of its services, for the whole economy."""
    sheets = _read_klems(path, "LAB", "LAB_QI", "CAP", "CAP_QI")
    wages, labor, rents, capital = (sheet.loc["TOT"] for sheet in sheets)
    prices = pd.DataFrame({"labor": wages / labor, "capital": rents / capital})
    return (prices / prices.loc["2011"]).T
