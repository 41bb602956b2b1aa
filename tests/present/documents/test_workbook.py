import io
import os
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fsdcore.orders import FIRST, SECOND, THIRD
from fsdcore.present.documents.workbook import workbook
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.tables import weights_csv
from tests.examples import NAMES, RIVAL, awkward_answer

# A formula chooses among these sentences, so only their words tell which branch it took.
DOMINATES, FAILS = "It dominates for {.audience}.", "It does not dominate."
WITHIN_TOLERANCE = "It does not dominate, but is within the tolerance."
OVERINVESTED = "The weights add up to more than 100%, so lower one."
CANNOT = "These formulas cannot check third order. They try second order, which is stricter, and it fails."
# The terms of the problem, the weights typed over the answer's, and what the workbook should then say.
CASES = [
    ({}, None, DOMINATES.format(FIRST)),
    ({}, [0.5, 0.4, 0.1], FAILS),
    ({}, [0.25, 0.05, 0.7], DOMINATES.format(FIRST)),
    ({}, [0.25, 0.05, 0.75], OVERINVESTED),
    ({"order": 2}, None, DOMINATES.format(SECOND)),
    ({"order": 2}, [1, 0, 0], FAILS),
    ({"order": 3}, [0.25, 0.05, 0.7], DOMINATES.format(THIRD)),
    ({"order": 3}, [1, 0, 0], CANNOT),
    ({"margin": -0.005}, None, WITHIN_TOLERANCE),
    ({"min_weight": {NAMES[0]: 0.9}}, None, FAILS),
]


def test_libreoffice_recalculates_the_check(tmp_path):
    if shutil.which("soffice") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice was not found.")
    answers = [awkward_answer(**terms) for terms, _, _ in CASES]
    for number, (answer, (_, typed, said)) in enumerate(zip(answers, CASES, strict=True)):
        stored = openpyxl.load_workbook(io.BytesIO(content := workbook(answer)), data_only=True)
        assert typed or stored["Weights"]["A1"].value == said
        book = openpyxl.load_workbook(io.BytesIO(content))  # Saving it drops every stored value.
        for row, weight in enumerate(typed or (), 9):
            book["Weights"].cell(row, 2, weight)
        book.save(tmp_path / f"{number}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True, timeout=150)
    for number, (answer, (_, typed, said)) in enumerate(zip(answers, CASES, strict=True)):
        book, problem = (
            openpyxl.load_workbook(tmp_path / "out" / f"{number}.xlsx", data_only=True),
            answer.result.problem,
        )
        earned = problem.returns.to_numpy() @ (
            typed or (shown.weights if (shown := displayed_portfolio(answer)) else np.full(3, 1 / 3))
        )
        leads = (SECOND if problem.dominance.convex else FIRST).rank_margins(earned, problem.benchmark.to_numpy())
        assert (book["Weights"]["A1"].value, book["Check"]["A1"].value) == (said, said), number
        assert [cell.value for cell in book["Check"]["E"][4:]] == pytest.approx(leads, abs=1e-12)
        assert [cell.value for cell in book["Weights"]["A"][8:]] == NAMES


def test_names_are_never_formulas():
    answer = awkward_answer()
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook(answer))) for row in sheet for cell in row]
    for text in (*NAMES, RIVAL, "=A1 <u>note</u>"):
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    saved = pd.read_csv(io.BytesIO(weights_csv(Comparison.of(answer.result))), encoding="utf-8-sig")
    assert saved["asset"].tolist() == [NAMES[0], f"'{NAMES[1]}", NAMES[2]]
    assert np.allclose(saved["weight"], answer.result.weights, rtol=0, atol=1e-15)
