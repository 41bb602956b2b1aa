import io
import json

import pandas as pd
import pytest

from fsdcore.cli import main


def test_the_csv_has_one_row_for_each_draw_and_agrees_with_the_json(capsys):
    line = ["experiment", "--sample=us", "--sizes=3", "--lengths=30", "--max-iterations=50", "--workers=1", "--seed=4"]
    assert main([*line, "--csv"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert main([*line, "--json"]) == 0
    draws = json.loads(capsys.readouterr().out)["draws"]
    assert table["seed"].tolist() == [4, 4]
    for row, draw in zip(table.to_dict("records"), draws, strict=True):
        assert row["assets"].split("; ") == draw["assets"]
        for run in ("second_auto", "first_paper"):
            value = float("nan") if draw[run]["value"] is None else draw[run]["value"]
            assert row[f"{run}_status"] == draw[run]["status"]
            assert row[f"{run}_mean_return"] == pytest.approx(value, nan_ok=True)
