"""Converts a Parquet file to a grid of text, so that it goes through the same steps as any other table."""

import io
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fsdcore.data.reading.formats.workbooks import require_unpacked_size
from fsdcore.data.reading.grid import Grid, require_cells
from fsdcore.errors import InputError


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def parquet_grid(content: bytes) -> Grid:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        require_cells(about.num_rows, about.num_columns)
        require_unpacked_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        return _grid(file.read(use_threads=False).to_pandas(use_threads=False))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, KeyError):
        raise InputError("The Parquet file is damaged, or holds nested columns. Write it again as a table.") from None


def _grid(table: pd.DataFrame) -> Grid:
    depth = table.columns.nlevels
    columns: list[tuple[Any, pd.Series]] = [
        (name if depth > 1 else (name,), table.iloc[:, position]) for position, name in enumerate(table.columns)
    ]
    if not isinstance(table.index, pd.RangeIndex) or table.index.name:
        levels = map(table.index.get_level_values, range(table.index.nlevels))
        columns[:0] = [((*[""] * (depth - 1), level.name or ""), level.to_series()) for level in levels]
    parts = [part for names, values in columns for part in (pa.array(list(map(str, names))), _texts(values))]
    cells = pa.concat_arrays([*parts, pa.array([""])])
    positions = np.arange(len(cells) - 1, dtype=np.int32).reshape(len(columns), depth + len(table)).T
    return Grid(cells, positions, typed=any(dtype.kind == "f" for dtype in table.dtypes))


def _texts(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        values = values.dt.tz_localize(None)  # The exchange's own clock.
    if values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype):
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        return pa.array([str(when).removesuffix(" 00:00:00") for when in distinct], pa.string()).take(codes)
    texts = pc.utf8_trim_whitespace(pa.array(values).cast(pa.string())).fill_null("")
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
