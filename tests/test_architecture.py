import ast
import subprocess
import sys
import tomllib

from tests.truth import ROOT

FORBIDDEN = {
    "workers": {"orders", "limits", "solvers", "data", "studies", "analysis", "present", "ui"},
    "orders": {"limits", "solvers", "data", "studies", "analysis", "present", "ui"},
    "limits": {"solvers", "data", "studies", "analysis", "present", "ui"},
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


def names_an_order(node):
    return getattr(node, "attr", getattr(node, "id", None)) == "order" or ast.unparse(node).endswith("order.number")


def holds_a_number(node):
    return any(type(getattr(one, "value", None)) is int for one in [node, *getattr(node, "elts", ())])


def test_no_code_compares_an_order_with_a_number():
    """A further order would take some `else` in silence."""
    found = []
    for path in (ROOT / "fsdcore").rglob("*.py"):
        if not {"present", "ui"} & set(path.relative_to(ROOT).parts):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                sides = [node.left, *node.comparators] if isinstance(node, ast.Compare) else []
                if any(map(names_an_order, sides)) and any(map(holds_a_number, sides)):
                    found.append(f"{path}:{node.lineno}")
    assert not found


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
