import ast
import re
import subprocess
import sys
import tomllib

from tests.truth import ROOT

FORBIDDEN = {
    "workers": {"orders", "constraints", "solvers", "data", "studies", "analysis", "present", "ui"},
    "orders": {"constraints", "solvers", "data", "studies", "analysis", "present", "ui"},
    "constraints": {"solvers", "data", "studies", "analysis", "present", "ui"},
    "solvers": {"data", "studies", "analysis", "present", "ui"},
    "data": {"solvers", "studies", "analysis", "present", "ui"},
    "studies": {"analysis", "present", "ui"},
    "present": {"ui"},
    "analysis": {"present", "ui"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    for layer, above in FORBIDDEN.items():
        banned = ("streamlit", "fsdcore.library", *(f"fsdcore.{name}" for name in above))
        for path in (ROOT / "fsdcore" / layer).rglob("*.py"):
            assert not [name for name in imports(path) if name.startswith(banned)], path


def test_the_check_shares_no_arithmetic_with_the_solvers():
    ours = {name for name in imports(ROOT / "fsdcore" / "check.py") if name.startswith("fsdcore")}
    definitions = {"fsdcore.problem.SHRINKAGE", "fsdcore.problem.aversion_of"}
    assert ours - definitions == {"fsdcore.dominance.Array", "fsdcore.problem.Problem", "fsdcore.result.Portfolio"}


def test_one_file_starts_workers():
    starters = [path.name for path in (ROOT / "fsdcore").rglob("*.py") if "loky" in imports(path)]
    assert starters == ["pool.py"]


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
    """A further order would take some `else` in silence."""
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
    """Only the optimiser needs one, as it is a kind of skfolio's."""
    code = (
        "import fsdcore, sys; [getattr(fsdcore, name) for name in fsdcore.__all__ if name != 'DominanceOptimizer'];"
        "print(*{'streamlit', 'plotly', 'yfinance', 'skfolio'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""


def test_the_app_is_set_to_stay_on_this_machine():
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert (settings["server"]["address"], settings["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
