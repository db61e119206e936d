"""One invented economy, laid out as various statistics agencies lay out theirs."""

import csv
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import openpyxl

N = 6
NAMES = ["Crops", "Metal ores", "Food products", "Tax advice", "Households as employers", "Power"]
_draw = np.random.default_rng(7).integers
DOMESTIC, IMPORTED = _draw(20, 900, (N, N)), _draw(5, 200, (N, N))
WAGES, CONTRIBUTIONS, DEPRECIATION, PROFITS, MIXED = _draw(300, 2500, (5, N))
PRODUCT_TAXES, TAXES, SUBSIDIES = _draw(20, 150, (3, N))
LABOR, SURPLUS = WAGES + CONTRIBUTIONS, DEPRECIATION + PROFITS + MIXED
VALUE_ADDED = LABOR + SURPLUS + TAXES - SUBSIDIES
OUTPUT = (DOMESTIC + IMPORTED).sum(axis=0) + PRODUCT_TAXES + VALUE_ADDED
#: Households, non-profits, government, fixed investment, inventories, exports.
FINAL, FINAL_IMPORTED = _draw(50, 700, (N, 6)), _draw(1, 90, (N, 6))
FINAL[:, 0] += OUTPUT - DOMESTIC.sum(axis=1) - FINAL.sum(axis=1)
HOME, ABROAD = np.hstack([DOMESTIC, FINAL]), np.hstack([IMPORTED, FINAL_IMPORTED])
IMPORTS = ABROAD.sum(axis=1)


def assert_is_economy(table, imports="by product", split=True):
    """`imports` are part of each good's row, or one row of their own."""
    uses = HOME + ABROAD if imports == "by product" else np.vstack([HOME, ABROAD.sum(axis=0)])
    np.testing.assert_array_equal(table.output, OUTPUT)
    np.testing.assert_array_equal(table.flows[:-2], uses[:, :N])
    np.testing.assert_array_equal(table.flows.loc["labor"], LABOR if split else VALUE_ADDED)
    np.testing.assert_array_equal(table.final_demand["household"], uses[:, N])
    np.testing.assert_array_equal(table.final_demand["investment"], uses[:, N + 3])
    np.testing.assert_array_equal(table.exports, uses[:, N + 5])
    assert list(table.imports) == (list(IMPORTS) if len(uses) == N else [0] * N + [IMPORTS.sum()])


def _wide(row):
    return np.pad(row, (0, N + 6 - len(row)))


def _line(row, totals):
    """A row's cells. Each of `totals` is the final uses to add up; "z" adds the sectors too."""
    row = _wide(row)
    parts = {"z": row[:N].sum(), **{str(i): x for i, x in enumerate(row[N:])}}
    return [int(x) for x in [*row[:N], *(sum(parts[x] for x in total) for total in totals)]]


def australian(competing=False):
    """Codes above names, letters that mean other things elsewhere, and rows below the output."""
    codes, uses = [101, 102, 1101, 6901, 9502, 2601], HOME + ABROAD if competing else HOME
    totals = ["z", "0", "12", "3", "4", "5", "012345", "z012345"]
    production = [["", "Australian Production", *_line(OUTPUT, totals)]]
    imports = [["P6", "Competing imports", *_line(IMPORTS if competing else ABROAD.sum(0), totals)]]
    heads = [
        "Total Industry Uses",
        "Final Consumption Expenditure",
        "",
        "Gross Fixed Capital Formation",
    ]
    return [
        ["Australian Bureau of Statistics"],
        ["Released at 11.30am 22 March 2024"],
        ["Table 5. Industry by industry flow table, 2021-22 ($ million)"],
        ["", "", *codes, *heads],
        ["", "USE", *NAMES, "", "Households", "Government", "Private", "Changes in Inventories"]
        + ["Exports", "Final Uses (Q1 to Q7)", "Total Supply"],
        ["", "SUPPLY", *[""] * N, "T4", "Q1", "Q2", "Q3", "Q6", "Q7", "T5", "T6"],
        ["FROM INDUSTRY"],
        *(
            [f"{c:04}", x, *_line(row, totals)]
            for c, x, row in zip(codes, NAMES, uses, strict=True)
        ),
        [],
        ["T1", "Total Intermediate Use", *_line(uses.sum(axis=0), totals)],
        ["P1", "Compensation of employees", *_line(LABOR, totals)],
        ["P2", "Gross operating surplus & mixed income", *_line(SURPLUS, totals)],
        ["P3", "Taxes less subsidies on products", *_line([*PRODUCT_TAXES, 410], totals)],
        ["P4", "Other taxes less subsidies on production", *_line(TAXES - SUBSIDIES, totals)],
        ["P5", "Complementary imports", *_line([0], totals)],
        *(production + imports if competing else imports + production),
        ["", "Value Added", *_line(VALUE_ADDED, totals)],
        ["(a) Figures for 2020-21 are revised."],
    ]


def _european(flow):
    """Rows and columns by code, with parents, parts and totals."""
    uses = {"TOTAL": HOME + ABROAD, "DOM": HOME, "IMP": ABROAD}[flow]
    codes = ["CPA_A01", "CPA_B", "CPA_C10-12", "CPA_M69", "CPA_T", "CPA_D35"]
    rows = dict(zip(codes, uses, strict=True)) | {"TOTAL": uses.sum(axis=0)}
    rows |= {"CPA_B-E": uses[[1, 2, 5]].sum(axis=0), "CPA_D": uses[5]}
    if flow != "IMP":
        rows |= {"D21X31": PRODUCT_TAXES, "P2_ADJ": OUTPUT - VALUE_ADDED, "D1": LABOR, "D11": WAGES}
        rows |= {"D29X39": TAXES - SUBSIDIES, "P51C": DEPRECIATION, "B2A3N": PROFITS + MIXED}
        rows |= {"B2A3G": SURPLUS, "B3G": MIXED, "B1G": VALUE_ADDED, "P1": OUTPUT}
    if flow == "TOTAL":
        rows |= {"P7": IMPORTS, "P7_B0": IMPORTS // 3, "P7_D0": IMPORTS - IMPORTS // 3}
        rows |= {"TS_BP": OUTPUT + IMPORTS}
    if flow == "DOM":
        rows["IMP"] = ABROAD.sum(axis=0)
    totals = {"TOTAL": "z", "P3_S14": "0", "P3_S15": "1", "P3_S13": "2", "P3": "012", "P51G": "3"}
    totals |= {"P52": "4", "P5M": "4", "P5": "34", "P6": "5", "TFU": "012345", "TU": "z012345"}
    cells = {}
    for code, row in rows.items():
        found = dict(zip([*codes, *totals], _line(row, totals.values()), strict=True))
        found |= {"CPA_B-E": int(row[[1, 2, 5]].sum()), "CPA_D": int(row[5]), "CPA_U": ":"}
        found |= {"P6_B0": found["P6"] // 2, "P6_D0": found["P6"] - found["P6"] // 2}
        cells |= {(code, column): x if len(row) > N or x else ":" for column, x in found.items()}
    return cells | {("CPA_U", column): ":" for _, column in cells}


def european_long(flows=("TOTAL", "DOM", "IMP"), countries=("XA",), years=(2020,)):
    """One cell a line, in the order of the codes."""
    header = (
        "DATAFLOW,LAST UPDATE,freq,unit,stk_flow,prd_use,prd_ava,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
    )
    return [header.split(",")] + sorted(
        ["ESTAT:IO(1.0)", "01/02/25", "A", "MIO_EUR", flow, column, row, geo, year, value, ""]
        for flow in flows
        for (row, column), value in _european(flow).items()
        for geo in countries
        for year in years
    )


def european_tsv():
    """The fields in one cell, a column for each year, and flags after the values."""
    return [["freq,unit,stk_flow,prd_use,prd_ava,geo\\TIME_PERIOD", "2015 ", "2019 ", "2020 "]] + [
        [f"A,MIO_EUR,TOTAL,{column},{row},XA", f"{value} ", ": ", f"{value} p"]
        for (row, column), value in sorted(_european("TOTAL").items())
    ]


def oecd_blocks(prefix="D"):
    """Domestic and imported rows with prefixes, imports in a column, value added in one row."""
    codes, final = ["01T03", "07", "10T12", "69", "97T98", "35"], ["HFCE", "NPISH", "GGFC", "GFCF"]
    return [
        ["", *(prefix + x for x in codes), *final, "INVNT", "EXPO", "IMPO"],
        *([f"DOM_{code}", *row, 0] for code, row in zip(codes, HOME, strict=True)),
        *([f"IMP_{code}", *row, -row.sum()] for code, row in zip(codes, ABROAD, strict=True)),
        ["TXS_INT_FNL", *_wide([*PRODUCT_TAXES, 77]), 0],
        ["TTL_INT_FNL", *_wide(OUTPUT - VALUE_ADDED), 0],
        ["VALU", *_wide(VALUE_ADDED), 0],
        ["OUTPUT", *_wide(OUTPUT), 0],
    ]


def oecd_long():
    """Each code has a field with its name."""
    header, *rows = oecd_blocks()
    return [["VAR", "COU", "ROW", "From: (sector)", "COL", "To: (sector)", "TIME", "Value"]] + [
        ["DOMIMP", "XAA", row[0], f"Of {row[0]}", column, f"For {column}", 2018, value]
        for row in rows
        for column, value in zip(header[1:], row[1:], strict=True)
    ]


def canadian():
    """Running numbers, many final uses, and subsidies on their own rows."""
    codes = ["BS111A00", "BS212200", "BS311100", "BS541200", "NP814000", "BS221100"]
    final = [
        "PEC01100",
        "PEC04100",
        "CEN00000",
        "CEG61100",
        "COH00000",
        "INV00000",
        "INTEX",
        "INTIM",
    ]
    names = [
        "Food",
        "Paid rental fees for housing",
        "Non-profit institutions",
        "Schools",
        "Housing",
    ]
    uses = HOME + ABROAD
    uses = np.column_stack([uses[:, :N], uses[:, N] - 40, [40] * N, uses[:, N + 1 :], -IMPORTS])
    inputs = {"Taxes on products": PRODUCT_TAXES + 9, "Subsidies on products": [-9] * N}
    inputs |= {"Subsidies on production": -SUBSIDIES, "Taxes on production": TAXES}
    inputs |= {"Wages and salaries": WAGES, "Employers' social contributions": CONTRIBUTIONS}
    inputs |= {"Gross mixed income": MIXED, "Gross operating surplus": SURPLUS - MIXED}
    rows = [*zip(codes, NAMES, uses, strict=True)]
    rows += [(f"PRM{i}00000", *item) for i, item in enumerate(inputs.items(), 1)]
    rows += [("TOTAL", "Total", OUTPUT)]
    return [
        ["Symmetric input-output table, 2019"],
        ["", "", "", *range(1, N + 10)],
        [
            "",
            "",
            "",
            *NAMES,
            *names,
            "Inventories",
            "International exports",
            "International imports",
            "Total",
        ],
        ["", "", "", *codes, *final, "TOTAL"],
        *(
            [i, code, name, *row, *[""] * (N + 8 - len(row)), sum(row)]
            for i, (code, name, row) in enumerate(rows, 1)
        ),
    ]


def brazilian():
    """Portuguese, with code and name in one cell of the header."""
    codes, totals = ["0191", "0791", "1091", "6980", "9700", "3500"], ["z", *"521034", "z012345"]
    final = ["Total", "Exportação de bens e serviços", "Consumo do governo", "Consumo das ISFLSF"]
    final += ["Consumo das famílias", "Formação bruta de capital fixo", "Variação de estoque"]
    rows = {"Importação": ABROAD.sum(axis=0), "Impostos sobre produtos": PRODUCT_TAXES}
    rows |= {"Consumo intermediário": OUTPUT - VALUE_ADDED, "Remunerações": LABOR}
    rows |= {"Salários": WAGES, "Contribuições sociais efetivas": CONTRIBUTIONS}
    rows |= {"Excedente operacional bruto e rendimento misto bruto": SURPLUS}
    rows |= {"Rendimento misto bruto": MIXED, "Excedente operacional bruto (EOB)": SURPLUS - MIXED}
    rows |= {"Outros impostos sobre a produção": TAXES, "Outros subsídios à produção": -SUBSIDIES}
    rows |= {"Valor adicionado bruto (PIB)": VALUE_ADDED, "Valor da produção": OUTPUT}
    rows |= {"Fator trabalho (ocupações)": 31 * WAGES}
    return [
        ["Matriz de insumo-produto - 2015"],
        ["Código", "Descrição", "Consumo intermediário das atividades", *[""] * N, "Demanda final"],
        [
            "",
            "",
            *(f"{c}\n{x}" for c, x in zip(codes, NAMES, strict=True)),
            *final,
            "Demanda total",
        ],
        *([c, x, *_line(row, totals)] for c, x, row in zip(codes, NAMES, HOME, strict=True)),
        *(["", name, *_line(row, totals)] for name, row in rows.items()),
    ]


def asian():
    """Two blocks of the same codes, told apart by a heading."""
    codes, totals = [f"c{i + 1}" for i in range(N)], [*"012345", "z012345"]
    final = [f"Final consumption expenditure by {x}" for x in ("households", "NPISH", "government")]
    final += ["Gross fixed capital formation", "Changes in inventories and valuables", "Exports"]
    return [
        ["Industry-by-industry table, 2017, in millions of US$"],
        ["", "", *NAMES, *final, "Total output"],
        ["", "", *codes, "F1", "F2", "F3", "F4", "F5", "F6", ""],
        *([x, c, *_line(row, totals)] for c, x, row in zip(codes, NAMES, HOME, strict=True)),
        ["Imports"],
        *([x, c, *_line(row, totals)] for c, x, row in zip(codes, NAMES, ABROAD, strict=True)),
        ["Intermediate input total", "r60", *(DOMESTIC + IMPORTED).sum(axis=0)],
        ["Taxes less subsidies on products", "r99", *PRODUCT_TAXES],
        ["CIF / FOB adjustments on exports", "r61", *[0] * N],
        ["Value added at basic prices", "r64", *VALUE_ADDED],
        ["TOTAL", "r69", *OUTPUT],
    ]


def british():
    """Names alone, in the words of older tables."""
    totals = ["z", *"012345", "z012345"]
    final = ["Total intermediate demand", "Households", "Non-profit instns serving households"]
    final += [
        "Central government",
        "Gross fixed capital formation",
        "Valuables",
        "Exports of goods",
    ]
    rows = {
        "Total consumption": HOME.sum(axis=0),
        "Imported goods and services": ABROAD.sum(axis=0),
    }
    rows |= {"Taxes less subsidies on products": PRODUCT_TAXES, "Compensation of employees": LABOR}
    rows |= {"Taxes on production": TAXES, "Less: subsidies": SUBSIDIES}
    rows |= {"Gross Operating Surplus": SURPLUS, "Total output": OUTPUT}
    return [
        ["Domestic use, 2010", "", "", "£ million"],
        ["Product", *NAMES, *final, "Total demand"],
        *(
            [name, *_line(row, totals)]
            for name, row in [*zip(NAMES, HOME, strict=True), *rows.items()]
        ),
    ]


def write(path, rows, **others):
    """Save rows as text or, with the `others` as further sheets, as a workbook."""
    sheets = {"Table": rows, **others} if rows else others
    sheets = {
        k: [[getattr(x, "item", lambda x=x: x)() for x in r] for r in v] for k, v in sheets.items()
    }
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name.startswith("hidden") else "visible"
            for row in cells:
                sheet.append([None if x == "" else x for x in row])
        book.save(path)
    elif path.suffix == ".ods":
        _write_ods(path, sheets)
    else:
        width = max(map(len, rows))
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, delimiter="\t" if path.suffix == ".tsv" else ",")
            writer.writerows(row + [""] * (width - len(row)) for row in sheets["Table"])
    return path


def _write_ods(path, sheets):
    def cell(x):
        kind = 'string"' if isinstance(x, str) else f'float" office:value="{x!r}"'
        shown = f"<text:p>{escape(str(x))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}>{shown}</table:table-cell>'

    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
