"""Time and memory to load 500 assets over 5,000 days, beside pandas: python -m benchmarks.reading"""

import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.isolated_run import peak_megabytes
from fsdcore import InputError
from fsdcore.data.reading.files import open_file, read_files

ASSETS, DAYS, REPEATS = 500, 5_000, 3


def _write_zip_bomb(_: pd.DataFrame, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/workbook.xml", "w") as part:
        for _megabyte in range(1_000):
            part.write(bytes(2**20))


def _write_long_table(prices: pd.DataFrame, path: Path) -> None:
    prices.round(2).melt(ignore_index=False, var_name="ticker", value_name="close").to_csv(path)


# For each file name, a function that writes the file, and the plain pandas reader that is the baseline, if any.
FORMS: dict[str, tuple[Callable[[pd.DataFrame, Path], object], Callable[[Path], object] | None]] = {
    "wide.csv": (lambda prices, path: prices.round(2).to_csv(path), pd.read_csv),
    "long.csv": (_write_long_table, pd.read_csv),
    "wide.parquet": (lambda prices, path: prices.to_parquet(path), pd.read_parquet),
    "wide.xlsx": (
        lambda prices, path: prices.round(2).to_excel(path),
        lambda path: pd.read_excel(io.BytesIO(path.read_bytes()), engine="calamine"),
    ),
    "refused, 101 MB.csv": (lambda _, path: path.write_bytes(b"1," * (101 * 2**19)), None),
    "refused, 50 million cells.csv": (lambda _, path: path.write_bytes((b"1," * 499 + b"1\n") * 100_000), None),
    "refused, unpacks to 1 GB.xlsx": (_write_zip_bomb, None),
}


def _measure(path: Path) -> list[float]:
    began = time.process_time()
    try:
        read = read_files([open_file(path)]).returns.shape == (DAYS - 1, ASSETS)
    except InputError:
        read = False
    seconds, megabytes = time.process_time() - began, peak_megabytes()
    if read == path.name.startswith("refused"):
        sys.exit(f"{path.name} was not handled as it should be.")
    began = time.process_time()
    if (plain := FORMS[path.name][1]) is not None:
        plain(path)
    return [seconds, megabytes, seconds / (time.process_time() - began) if plain else np.nan]


def main() -> None:
    steps = np.random.default_rng(0).normal(0, 0.015, (DAYS, ASSETS))
    days = pd.bdate_range("2001-01-01", periods=DAYS, name="Date")
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), days, [f"S{number}" for number in range(ASSETS)])
    print("| File | MB on disk | Processor seconds | Peak MB | Times pandas |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, _) in FORMS.items():
            write(prices, path := Path(folder, name))
            command = [sys.executable, "-m", "benchmarks.reading", str(path)]
            repeats = REPEATS if name in ("wide.csv", "long.csv") else 1
            runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
            seconds, megabytes, ratio = np.median(runs, axis=0)
            beside = "" if np.isnan(ratio) else f"{ratio:.1f}"
            print(
                f"| {name} | {path.stat().st_size / 2**20:.0f} | {seconds:.1f} | {megabytes:.0f} | {beside} |",
                flush=True,
            )


if __name__ == "__main__":
    print(json.dumps(_measure(Path(sys.argv[1])))) if sys.argv[1:] else main()
