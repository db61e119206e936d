"""Record a release's interface, and files saved by it. Run with that release on the path.

git archive COMMIT | tar -x -C old
PYTHONPATH=old python tests/released/freeze.py tests/released/COMMIT
"""

import argparse
import ast
import importlib
import inspect
import json
import pkgutil
import sys
from pathlib import Path

import pandas as pd

import cces
from cces import cli


def parameters(function):
    """Each parameter as ``name``, with ``*`` before a keyword-only one and ``=`` if optional."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in found
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def defined_names(module):
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            found = [x for x in ast.walk(node) if isinstance(x, ast.Name)]
            targets = [x.id for x in found if isinstance(x.ctx, ast.Store)]
            names += [name for name in targets if hasattr(module, name)]
    return sorted({name for name in names if not name.startswith("_")})


def interface(module):
    """Public names and class members, with their parameters if they can be called."""
    names = {}
    for name in defined_names(module):
        value = getattr(module, name)
        names[name] = " ".join(parameters(value)) if callable(value) else ""
        if inspect.isclass(value) and value.__module__ == module.__name__:
            for member, how in vars(value).items():
                if not member.startswith("_"):
                    called = inspect.isfunction(how) or isinstance(how, classmethod)
                    listed = parameters(getattr(value, member)) if called else []
                    names[f"{name}.{member}"] = " ".join(listed)
    return names


def flags():
    """Each command's options, and the choices that they take."""
    (commands,) = (x for x in cli._parser()._actions if isinstance(x, argparse._SubParsersAction))
    return {
        name: {
            flag: " ".join(action.choices or [])
            for action in parser._actions
            for flag in action.option_strings
        }
        for name, parser in commands.choices.items()
    }


def main(folder):
    paths = [x.name for x in pkgutil.walk_packages(cces.__path__, "cces.")]
    modules = [importlib.import_module(path) for path in ["cces", *paths] if "__" not in path]
    frozen = {"modules": {x.__name__: interface(x) for x in modules}, "flags": flags()}
    folder.mkdir()
    (folder / "interface.json").write_text(json.dumps(frozen, indent=1) + "\n")

    groups = {code: "government" for code in cces.load("brazil").sectors}
    groups |= dict.fromkeys(list(groups)[:2], "01") | dict.fromkeys(list(groups)[2:20], "imports")
    groups |= dict.fromkeys(list(groups)[20:40], "exports")
    merged = cces.load("brazil").aggregate(groups, names={"01": "=農業; farms"})
    frames = {date: merged[date].flows.join(merged[date].final_demand) for date in ("2000", "2010")}
    frames["2000"].loc["01", ["imports", "other"]] += [-1e5, 1e5]  # something for cleaning to do
    frames["2000"].loc["capital", "imports"] += 1e5
    prices = {date: merged[date].prices for date in frames}
    table = cces.from_frames(
        {date: frame.fillna(0.0) for date, frame in frames.items()},
        pd.DataFrame(prices),
        names=merged.names,
        classes=merged.classes,
        title="Brazil in four sectors",
        unit=merged.unit,
        default_dates=list(frames),
    )
    table.save(folder / "folder")
    table.save(folder / "workbook.xlsx")
    (folder / "contents.json").write_text(json.dumps(contents(table), indent=1) + "\n")


def contents(tables):
    """All that a release read or held, in plain types."""
    parts = ("flows", "final_demand", "prices")
    return {
        "about": [tables.title, tables.unit, tables.default_dates, tables.sectors],
        "texts": [tables.names.to_dict(), tables.classes.to_dict()],
        "adjustments": tables.adjustments.to_numpy().tolist(),
        "tables": {d: [getattr(tables[d], x).to_dict() for x in parts] for d in tables.dates},
    }


if __name__ == "__main__":
    main(Path(sys.argv[1]))
