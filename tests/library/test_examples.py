import doctest
import inspect
import pkgutil

import pytest

import fsdcore
from fsdcore.solvers import pipeline

pytestmark = pytest.mark.filterwarnings("ignore::fsdcore.plausibility.DataWarning")


@pytest.mark.parametrize("name", fsdcore.__all__)
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if name == "fetch":
        request.getfixturevalue("yahoo")
    examples = doctest.DocTestParser().get_doctest(getattr(fsdcore, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


def test_no_submodule_can_hide_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(fsdcore.__path__)} & set(fsdcore.__all__)


def test_the_public_solve_takes_all_that_the_solver_does():
    *shared, _ = inspect.signature(fsdcore.solve).parameters.values()
    assert shared == list(inspect.signature(pipeline.solve).parameters.values())
