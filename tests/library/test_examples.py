import doctest
import inspect
import json
import pkgutil
import re

import pytest

import fsdcore
from fsdcore.analysis.outcome import Outcome
from fsdcore.present.labels import OUTCOMES
from fsdcore.present.trust import walk_forward
from fsdcore.solvers import pipeline
from tests.truth import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::fsdcore.plausibility.DataWarning")


@pytest.mark.parametrize("name", fsdcore.__all__)
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if name == "fetch":
        request.getfixturevalue("yahoo")
    examples = doctest.DocTestParser().get_doctest(getattr(fsdcore, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


def test_the_notebook_runs_from_a_file_to_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook, names = json.loads((ROOT / "docs" / "example.ipynb").read_text(encoding="utf-8")), {}
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
        assert not cell["outputs"]
        exec("".join(cell["source"]), names)
    assert OUTCOMES[Outcome.YES] in names["result"]._repr_html_()
    assert names["past"].trust["verdict"] in names["past"]._repr_html_()
    assert walk_forward.TOPIC in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_examples_of_the_reference_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs" / "reference" / "interface.md").read_text(encoding="utf-8"), {}
    for code in re.findall(r"```python\n(.*?)```", text, flags=re.S):
        exec(code, names)
    assert names["result"].weights is not None
    assert not [name for name in fsdcore.__all__ if f"`{name}" not in text]


def test_no_submodule_can_hide_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(fsdcore.__path__)} & set(fsdcore.__all__)


def test_the_public_solve_takes_all_that_the_solver_does():
    *shared, _ = inspect.signature(fsdcore.solve).parameters.values()
    assert shared == list(inspect.signature(pipeline.solve).parameters.values())
