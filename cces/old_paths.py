"""Module paths of earlier releases, which still import. New code should use today's paths."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each old path, and the modules that now hold its names. All are relative to ``cces``.
MOVED = {
    "analysis": ["cli.analysis"],
    "calibration": ["economy.calibration"],
    "capital": ["experiments.capital"],
    "cascade": ["production.cascade"],
    "ces": ["production.nest"],
    "commands": ["cli.check", "cli.run", "cli.shock", "cli.template"],
    "elasticities": ["economy.elasticities"],
    "equilibrium": ["economy.equilibrium"],
    "estimation": ["production.least_squares"],
    "fluctuations": ["experiments.fluctuations"],
    "household": ["experiments.household"],
    "indices": ["production.indices"],
    "labels": ["arguments"],
    "limits": ["production.closed_forms"],
    "order": ["economy.order"],
    "prediction": ["experiments.prediction"],
    "productivity": ["economy.productivity"],
    "propagation": ["economy.propagation"],
    "report": ["cli.report"],
    "robustness": ["experiments.robustness"],
    "scenarios": ["experiments.shocks"],
    "sector": ["economy.sector"],
    "shrinkage": ["production.shrinkage"],
    "states": ["economy.states"],
    "tables": ["data.table", "data.tables"],
    "two_point": ["production.two_point"],
    "welfare": ["experiments.welfare", "experiments.standard", "economy.quantities"],
    "data.brazil": ["data.sources.brazil"],
    "data.cache": ["data.sources.cache"],
    "data.decimals": ["data.formats.decimals"],
    "data.delimited": ["data.formats.delimited"],
    "data.download": ["data.sources.download"],
    "data.encoding": ["data.formats.encoding"],
    "data.estat": ["data.sources.estat"],
    "data.estat_sheet": ["data.sources.estat_sheet"],
    "data.japan": ["data.sources.japan"],
    "data.mrio": ["data.sources.mrio"],
    "data.sheets": ["data.formats.sheets"],
    "data.supply_use": ["data.sources.supply_use"],
    "data.workbook": ["data.formats.workbook"],
    "data.write": ["data.formats.write"],
}


class _Finder(MetaPathFinder, Loader):
    """Imports an old path as the module that it became, or as the union of its successors."""

    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        moved = fullname.startswith("cces.") and fullname.removeprefix("cces.") in MOVED
        return ModuleSpec(fullname, self) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(f"cces.{x}") for x in MOVED[module.__name__.removeprefix("cces.")]]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            for name, value in vars(home).items():
                if not name.startswith("__"):
                    vars(module).setdefault(name, value)


def attributes(package: str) -> Callable[[str], ModuleType]:
    """A package's ``__getattr__``, so that ``cces.welfare`` needs no import of its own."""

    def find(name: str) -> ModuleType:
        if f"{package}.{name}".removeprefix("cces.") not in MOVED:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return find


sys.meta_path.insert(0, _Finder())
