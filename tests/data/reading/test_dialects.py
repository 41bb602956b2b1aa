"""Random tables, written in random dialects, are read back exactly. Damaged ones never crash."""

import csv
import io
import os
import random

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.reading.files import File, read_files

SEEDS = 60 * int(os.environ.get("FSD_MORE_SEEDS", "1"))
NAMES = {
    "cp949": ["삼성전자", "005930", "LG 화학", "KT&G", "코스피", "000660"],
    "cp1252": ["Müller AG", "Société B", "A, Inc.", "T", "^DAX", "7203"],
}
DATES = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%b %d, %Y", "%d-%b-%y", "%Y-%m-%d 16:00:00-05:00"]


def random_file(seed):
    """The bytes, and the returns that they hold."""
    choose, rng = random.Random(seed).choice, np.random.default_rng(seed)
    page, kind = choose(list(NAMES)), choose(["prices", "prices", "fractions", "percent", "signs"])
    names = list(rng.permutation(NAMES[page])[: rng.integers(2, 6)])
    days = pd.bdate_range(
        pd.Timestamp("1995-01-01") + pd.Timedelta(days=rng.integers(9000)), periods=rng.integers(30, 60)
    )
    moves = rng.normal(0, 0.015, (len(days), len(names)))
    levels = (1 + moves).cumprod(axis=0) * 10 ** rng.uniform(1, 5, len(names))
    decimals = choose([0, 2, 4]) if kind == "prices" else 5 if kind == "fractions" else 2
    table = pd.DataFrame({"prices": levels, "fractions": moves}.get(kind, 100 * moves), days, names).round(decimals)
    table.iloc[:, 1:] = table.iloc[:, 1:].mask(rng.random((len(days), len(names) - 1)) < choose([0, 0.05]))
    returns = (table / table.shift() - 1)[1:] if kind == "prices" else table / (1 if kind == "fractions" else 100)

    decimal, thousands = choose([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")])
    thousands = thousands if decimals else thousands.replace(".", "")  # Or nothing says that 12.345 is large.
    unit = choose(["{}", "{}", "${}", "{} USD"]) if kind == "prices" else "{}%" if kind == "signs" else "{}"
    loss, missing = choose(["-{}", "({})"]), choose(["", "NA", "#N/A", "null", "-"])

    def cell(value):
        digits = f"{abs(value):,.{decimals}f}".translate({ord(","): thousands, ord("."): decimal})
        return missing if np.isnan(value) else (loss if value < 0 else "{}").format(unit.format(digits))

    cells = table.map(cell).set_axis(days.strftime(choose(DATES)))[:: choose([1, -1])]
    layout = choose(["wide", "wide", "long", "across"])
    rows = [[choose(["Date", "", "DATE"]), *names], *map(list, cells.itertuples())]
    if layout == "long":
        rows = [["date", "ticker", "value"], *([day, name, text] for (day, name), text in cells.stack().items())]
    if layout == "across":
        rows = list(map(list, zip(*rows, strict=True)))
    elif choose([False, True]):
        rows = [[number - 1 if number else "", *row] for number, row in enumerate(rows)]
    rows = choose([[], [["My data"], []], [["Made on", "Monday"], [], []]]) + rows
    rows += choose([[], [[], ["Source: a bank"]], [[], [], ["Volumes"], ["Date", "X", "Y"], ["2001-01-01", 1, 2]]])
    if layout == "across" and len(rows[-1]) == 3:
        rows = rows[:-3]
    if choose([False, True]):
        rows = [["", *row, *[""] * (max(map(len, rows)) - len(row) + 1)] for row in rows]
    quoting, ending = choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), choose(["\n", "\r\n"])
    csv.writer(text := io.StringIO(), delimiter=choose(",;\t|"), quoting=quoting, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(choose([page, "utf-8", "utf-8-sig", "utf-16"])), returns


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_table_is_read_back(seed):
    content, expected = random_file(seed)
    returns = read_files([File("mine.csv", content)]).returns
    assert (list(returns.columns), list(returns.index)) == (list(expected.columns), list(expected.index))
    assert returns.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_damage_gets_an_answer_or_one_line(seed):
    content, rng = bytearray(random_file(seed)[0]), random.Random(seed)
    del content[rng.choice([len(content), rng.randrange(300), rng.randrange(len(content))]) :]
    for _ in range(rng.randrange(6)):
        at = rng.randrange(min(len(content), rng.choice([80, 10**6])) + 1)
        content[at : at + rng.choice([0, 1, 9])] = rng.choice(
            [b"", b'"', b"\n", b",", b";", b"x", b"\xff", b"-", b"9" * 12]
        )
    try:
        returns = read_files([File("mine.csv", bytes(content))]).returns
    except InputError as error:
        assert ("mine.csv" in str(error), "\n" in str(error)) == (True, False)
    else:
        assert returns.index.is_monotonic_increasing and returns.index.is_unique and returns.columns.is_unique
