"""Write an analysis as CSV tables, figures, a JSON summary and one self-contained HTML page."""

import base64
import json
from html import escape
from pathlib import Path

from cces import __version__
from cces.cli.analysis import Section
from cces.data.formats.write import write_csv
from cces.display import say, show

#: The names that a report may take in its folder.
FILES = ("report.html", "summary.json")
STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
h1, p { overflow-wrap: anywhere; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption, footer { font-size: 0.9rem; opacity: 0.8; }
.cces-table { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; }
th, td { padding: 0.25rem 0.6rem; border-bottom: 1px solid #8886; text-align: left; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
"""


def write_report(folder: Path, title: str, sections: dict[str, Section], notes: list[str]) -> None:
    """Fill the empty `folder`. `notes` are warnings that the reader should see first."""
    (folder / "tables").mkdir()
    (folder / "figures").mkdir()
    body = [f"<h1>Cascaded CES analysis: {escape(title)}</h1>"]
    body += [say("Note:", note).html for note in notes]
    for section in sections.values():
        body.append(f"<h2>{escape(section.title)}</h2>")
        body += [say(text).html for text in section.text]
        body += [show(table).html for table in section.shown]
        for name, table in section.files.items():
            write_csv(table, folder / "tables" / f"{name}.csv")
        for name, (figure, caption) in section.figures.items():
            image = figure.png()
            (folder / "figures" / f"{name}.png").write_bytes(image)
            source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
            body.append(
                f'<figure><img alt="{escape(caption)}" src="{source}">'
                f"<figcaption>{escape(caption)}</figcaption></figure>"
            )
    body.append(
        f"<footer>Made by cces {__version__}, after Nakano and Nishimura, “Productivity "
        "propagation with networks transformation” (arXiv 1909.09641).</footer>"
    )
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>{escape(title)}</title><style>{STYLE}</style>"
    page = [
        "<!doctype html>",
        f'<html lang="en"><head>{head}</head><body>',
        *body,
        "</body></html>",
    ]
    (folder / "report.html").write_text("\n".join(page), encoding="utf-8")

    summary = {"version": __version__, "notes": notes}
    summary |= {name: section.summary for name, section in sections.items()}  # type: ignore[misc]
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
