"""Rules of structure that the import-linter contracts in pyproject.toml cannot state."""

import ast
import re
import subprocess
import sys
import tomllib

import grimp
import numpy as np
from scipy.sparse.csgraph import connected_components

from tests.truth import ROOT


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def largest_cycle(graph):
    """Return the modules of the largest strongly connected component."""
    modules = np.array(sorted(graph.modules))
    edges = [np.isin(modules, list(graph.find_modules_directly_imported_by(module))) for module in modules.tolist()]
    _, labels = connected_components(np.array(edges), connection="strong")
    return modules[labels == np.bincount(labels).argmax()].tolist()


def test_no_import_cycle_has_more_than_three_files():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("fsdcore", cache_dir=None)
    assert len(cycle := largest_cycle(graph)) <= 3, cycle
    graph.add_import(importer="fsdcore.result", imported="fsdcore.library.output")
    assert len(largest_cycle(graph)) > 3


def test_the_check_shares_no_arithmetic_with_the_solvers():
    ours = {name for name in imports(ROOT / "fsdcore" / "check.py") if name.startswith("fsdcore")}
    definitions = {
        "fsdcore.constraints.objectives.SHRINKAGE",
        "fsdcore.problem.aversion_of",
        "fsdcore.problem.constraint_types_of",
    }
    assert ours - definitions == {"fsdcore.dominance.Array", "fsdcore.problem.Problem", "fsdcore.result.Portfolio"}


def branches_on_a_number(node):
    if isinstance(node, ast.Compare):
        sides = [node.left, *node.comparators]
    elif isinstance(node, ast.Match):
        sides = [node.subject, *(case.pattern for case in node.cases)]
    else:
        return False
    names_an_order = any(
        re.search(r"\b(order|(order|dominance)\.number)('\]|'\))?$", ast.unparse(one)) for one in sides
    )
    return names_an_order and any(re.fullmatch(r"[\d(){}\[\],| ]+|[A-Z]+\.number", ast.unparse(one)) for one in sides)


def branchings(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if branches_on_a_number(node)]


def test_no_code_outside_the_orders_branches_on_their_numbers():
    """Otherwise a new order of dominance would silently fall into some `else` branch."""
    caught = (
        "problem.order == 1",
        "2 <= form['order']",
        "order in (1, 2)",
        "problem.dominance.number != SECOND.number",
    )
    assert all(map(branchings, [*caught, "match order:\n case 1 | 2: pass"]))
    paths = {*ROOT.glob("fsdcore/**/*.py"), *ROOT.glob("pages/*.py")} - {*ROOT.glob("fsdcore/orders/*.py")}
    assert not [f"{path}:{line}" for path in paths for line in branchings(path.read_text(encoding="utf-8"))]


def test_importing_the_library_loads_no_heavy_package():
    """The optimiser is exempt, because it is a subclass of skfolio's."""
    code = (
        "import fsdcore, sys; [getattr(fsdcore, name) for name in fsdcore.__all__ if name != 'DominanceOptimizer'];"
        "print(*{'streamlit', 'plotly', 'yfinance', 'skfolio'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""


def test_the_app_is_set_to_stay_on_this_machine():
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert (settings["server"]["address"], settings["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
