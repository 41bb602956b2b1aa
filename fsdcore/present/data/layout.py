"""A file as it is, with the role that the reader gave each row and column."""

import numpy as np
import pandas as pd
from pandas.io.formats.style import Styler

from fsdcore.data.dataset import period_name
from fsdcore.data.reading.files import ParsedFile
from fsdcore.data.reading.grid import quoted, sample_evenly
from fsdcore.data.reading.hints import Role
from fsdcore.data.reading.preview import Preview, PreviewLine
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import list_names, period_label
from fsdcore.present import style
from fsdcore.present.text import chart_text, count

ROW_COLUMN = "Row"
_ASSET_ROLES = {
    Role.DATES: "Dates",
    Role.NAMES: "Assets",
    Role.PRICE: "Prices",
    Role.RETURN: "Returns",
    Role.IGNORED: "Ignored",
}
_PERIOD_ROLES = {Role.NAMES: "Header", Role.DATA: "Data", Role.IGNORED: "Ignored", Role.DATES: "Dates"}
_COLOURS = (style.PORTFOLIO, style.BENCHMARK, style.VIOLATION, style.NEUTRAL)
_FAULTY = f"background-color: {style.faded(style.VIOLATION, 0.35)}"
_MOST_LINES, _MOST_POINTS = 30, 300


def role_names(sketch: Preview, *, of_rows: bool) -> dict[Role, str]:
    """The roles that a row or a column can be given."""
    if of_rows == sketch.across:
        return _ASSET_ROLES
    return _PERIOD_ROLES if of_rows else _PERIOD_ROLES | {Role.NAMES: "Assets"}


def column_titles(sketch: Preview) -> list[str]:
    return [_title(line, role_names(sketch, of_rows=False)) for line in sketch.columns]


def line_labels(sketch: Preview, *, of_rows: bool) -> dict[int, str]:
    """Label each row or column with its number and the text that a person would recognise it by."""
    lines, others = (sketch.rows, sketch.columns) if of_rows else (sketch.columns, sketch.rows)
    cells = sketch.cells if of_rows else list(zip(*sketch.cells, strict=True))
    telling = sorted(range(len(others)), key=lambda at: others[at].role not in (Role.NAMES, Role.DATES))
    texts = (next((own[at] for at in telling if own[at]), "") for own in cells)
    return {line.place: f"{line.place + 1}: {quoted(text)[1:-1]}" for line, text in zip(lines, texts, strict=True)}


def sketch_table(sketch: Preview) -> Styler:
    table = pd.DataFrame(sketch.cells, columns=column_titles(sketch))
    looks = [
        [_FAULTY if (row.place, at.place) in sketch.cited else _look(row.role, at.role) for at in sketch.columns]
        for row in sketch.rows
    ]
    table.insert(0, ROW_COLUMN, [_title(line, role_names(sketch, of_rows=True)) for line in sketch.rows])
    return table.style.apply(lambda _: np.array([["", *own] for own in looks]), axis=None)


def _title(line: PreviewLine, names: dict[Role, str]) -> str:
    role = "" if line.role is None else f" · {names.get(line.role, line.role.capitalize())}"
    return f"{line.place + 1}{role}"


def _look(*roles: Role | None) -> str:
    if Role.IGNORED in roles:
        return f"color: {style.NEUTRAL}"
    if Role.NAMES in roles or Role.DATES in roles:
        return f"background-color: {style.faded(style.NEUTRAL, 0.16)}"
    return f"background-color: {style.faded(style.PORTFOLIO, 0.18)}" if None not in roles else ""


def outcome(reading: ParsedFile) -> str:
    """Summarise in one line what was read from the file."""
    if reading.problem is not None:
        return "Not read yet. Correct a role below, or the file itself."
    if reading.listing is not None:
        return f"A list of {count(len(reading.listing.keys[0]) - 1, 'asset')}, used for names and sectors."
    index = reading.tables[0].numbers.index
    for table in reading.tables[1:]:
        index = index.union(table.numbers.index)
    kinds = list_names(dict.fromkeys("prices" if t.values is ValueKind.PRICES else "returns" for t in reading.tables))
    assets = reading.assets[0] if len(reading.assets) == 1 else count(len(reading.assets), "asset")
    span = f"{count(len(index), period_name(index))}, {period_label(index[0])} to {period_label(index[-1])}"
    return f"{kinds.capitalize()} of {assets}: {span}."


def file_figure(reading: ParsedFile) -> style.Figure:
    """Plot the growth of each asset in the file, where a wrong column or unit shows at once."""
    series = [(table, name) for table in reading.tables for name in table.numbers.columns][:_MOST_LINES]
    few = len(series) <= len(_COLOURS)
    traces = []
    for number, (table, name) in enumerate(series):
        growth = _growth(table, name)
        growth = growth.iloc[sample_evenly(np.arange(len(growth)), _MOST_POINTS)]
        when = growth.index.strftime("%Y-%m-%d") if isinstance(growth.index, pd.DatetimeIndex) else growth.index
        colour = _COLOURS[number] if few else style.faded(style.PORTFOLIO, 0.45)
        traces.append(style.line(list(when), growth.to_numpy(), chart_text(name, 24), colour, line_width=1 + few / 2))
    return style.figure(
        traces,
        height=300,
        showlegend=few,
        margin={"l": 50, "r": 10, "t": 30 if few else 8, "b": 28},
        xaxis=style.axis("", hoverformat="%Y-%m-%d", nticks=5),
        yaxis=style.axis(
            "Growth of 1" + (f", first {_MOST_LINES}" if len(reading.assets) > _MOST_LINES else ""), hoverformat=".2f"
        ),
    )


def _growth(table: Table, name: str) -> pd.Series:
    numbers = table.numbers[name]
    if table.values is ValueKind.PRICES:
        prices = numbers[numbers > 0]
        return numbers.where(numbers > 0) / (prices.iloc[0] if len(prices) else 1)
    returns = numbers / 100 if table.values is ValueKind.PERCENT else numbers
    logs = returns if table.values is ValueKind.LOG else pd.Series(np.log1p(returns.clip(lower=-0.999)))
    return pd.Series(np.exp(logs.cumsum().clip(upper=50)))  # Prices taken for returns would overflow.
