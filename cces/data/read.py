"""Read a folder in the table format."""

from pathlib import Path

import pandas as pd

from cces.data.cleaning import record
from cces.data.frames import from_frames
from cces.tables import Tables


def read_tables(
    path: str | Path, *, encoding: str | None = None, decimal: str | None = None
) -> Tables:
    """Read a folder of CSV files."""
    frames = {
        file.stem: pd.read_csv(file, dtype=str, keep_default_na=False)
        for file in sorted(Path(path).glob("*.csv"))
    }
    about = dict(frames.pop("about").to_numpy()) if "about" in frames else {}
    earlier = frames.pop("adjustments", record([]))
    prices = frames.pop("prices")
    if "default_dates" in about:
        about["default_dates"] = about["default_dates"].split(" | ")
    tables = from_frames(frames, prices, **about)
    tables.adjustments = record([*earlier.to_numpy(), *tables.adjustments.to_numpy()])
    return tables
