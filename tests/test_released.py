"""The released interface. Later releases may add to these lists, and may never remove or reorder anything."""

import dataclasses
import inspect
import json
import pickle
import re

import pandas as pd
import pytest

import fsdcore
from fsdcore import InputError, Portfolio, Problem, Progress, Result, Status, solve
from fsdcore.cli import main
from fsdcore.constraints.terms import OBJECTIVES
from fsdcore.plausibility import DataWarning
from tests.truth import ROOT

REQUIRED = inspect.Parameter.empty
PROGRESS = ["seconds", "stage", "iteration", "best_return", "best_value", "bound", "current_return", "violation"]
RESULT = "problem status message weights expected_return value margin bound closest first_feasible path history"
# What may be given by position, in order; then what may be given by name. Each with its default.
SIGNATURES = {
    Problem: (
        {"returns": REQUIRED, "benchmark": REQUIRED, "order": 1, "objective": "max_return", "risk_aversion": None}
        | {"min_weight": 0.0, "max_weight": None, "margin": 0.0},
        dict.fromkeys(["max_short", "groups", "min_group_weight", "max_group_weight"])
        | dict.fromkeys(["max_holdings", "min_position", "weight_step", "current_weights", "max_turnover"]),
    ),
    solve: (
        {"problem": REQUIRED, "method": "auto", "effort": "normal", "seed": 0, "time_limit": None, "on_progress": None},
        {"max_iterations": None, "start": None, "progress": False},
    ),
    Portfolio: (dict.fromkeys(["weights", "expected_return", "margin"], REQUIRED), {}),
    Progress: (dict.fromkeys(PROGRESS, REQUIRED), {}),
    Result: (
        {},
        dict.fromkeys([*RESULT.split(), "stopped", "seconds"], REQUIRED) | {"almost": None, "endless_trade": None},
    ),
    fsdcore.read: ({}, {"paths": REQUIRED, "options": REQUIRED}),
    fsdcore.sample: ({"name": "us"}, {}),
    fsdcore.fetch: ({}, {"symbols": REQUIRED, "start": None, "end": None, "progress": False}),
    fsdcore.judge: ({"problem": REQUIRED, "weights": REQUIRED}, {}),
    fsdcore.buy_and_hold: (dict.fromkeys(["returns", "weights", "periods"], REQUIRED), {}),
    fsdcore.compare: ({"returns": REQUIRED}, {}),
    fsdcore.backtest: (
        {"returns": REQUIRED, "benchmark": REQUIRED},
        dict.fromkeys(["window", "every", "terms"], REQUIRED)
        | dict.fromkeys(["expanding", "bridge", "rivals", "progress"], False)
        | {"cost": 0.001, "fallback": "closest", "effort": "quick", "seed": 0, "workers": None},
    ),
    fsdcore.summary: ({"outcome": REQUIRED}, {"yearly": False, "risk_free": 0.0}),
    fsdcore.plot: ({"outcome": REQUIRED, "kind": None}, {}),
    fsdcore.report: (
        {"outcome": REQUIRED, "path": REQUIRED},
        {"history": None, "trust": True, "title": "", "author": "", "sections": (), "risk_free": 0.0}
        | {"effort": "normal", "seed": 0, "progress": False, "note": ""},
    ),
}
CURRENCIES = "--currency --currency-of --rate --yahoo-rates --drop-uncovered"
DATA = (
    "--sample --frequency --values --date-order --decimal --encoding --sheet --column --header-row --role --rename"
    f" {CURRENCIES}"
)
DOCUMENTS = "--report --title --author --sections --risk-free --save"
SELECTION = "--benchmark --equal-weight --portfolio --assets --start --end --last"
TERMS = (
    "--order --margin --objective --risk-aversion --max-short --unlimited-shorts --min-weight --max-weight --group"
    " --min-group-weight --max-group-weight --method --effort --max-iterations --seed --max-holdings"
    " --min-position --weight-step --current --max-turnover --sector-groups --cash --benchmark-yield"
)
FLAGS = {
    "app": "--port --no-browser",
    "returns": DATA,
    "fetch": f"--preset --start --end -o --output --search {CURRENCIES}",
    "solve": f"{DATA} {SELECTION} {TERMS} --gaps --time-limit --json --workbook {DOCUMENTS} --hold-out --luck"
    " --trust --no-trust --budget --lot --cost --sale-tax --gains-tax",
    "compare": f"{DATA} {SELECTION} --json --csv --benchmark-yield",
    "backtest": f"{DATA} {SELECTION} {TERMS} --window --every --expanding --cost --fallback --gaps {DOCUMENTS}"
    " --workers --scheduler --json",
    "experiment": f"{DATA} {SELECTION} --full --sizes --lengths --draws --max-iterations --cap --effort --seed"
    " --workers --scheduler --json --csv",
}
STRATEGIES = "portfolio benchmark second_order equal_weight min_variance max_sharpe min_cvar"
TRUST = "verdict periods choices promised_lead lead low high equal_weight_lead dominated_again risk"
# For each command: the keys at each path into its JSON. A list stands for its first item.
KEYS = {
    "solve --sample table1 --margin 0.5 --effort quick": {
        "": "status weights expected_return value bound benchmark_return margin closest stopped message notes warnings"
        " almost current_weights verdict afterwards luck trust risk_averse trades holding",
        "closest": "weights margin",
        "almost": "weights expected_return wrong_share",
    },
    "solve --sample us --assets KO,PEP,XOM --last 90 --order 2 --hold-out 20 --luck --trust --budget 10000": {
        "afterwards": "periods expected_return benchmark_return wrong_share notes",
        "luck": "p_value lead typical_lead",
        "trust": TRUST,
        "trust.risk": "verdict ratio low high",
        "trades": "currency budget cost cash_left rows realised_gain gains_tax",
        "trades.rows.PEP": "lot",
        "holding": "periods runs portfolio benchmark ahead dominates_in_window",
        "holding.portfolio": "worst median best",
        "holding.benchmark": "worst median best",
    },
    "compare --sample funds --last 60": {
        "": "orders almost unbeaten periods first last benchmark notes warnings",
        "orders.USMV": "MTUM SP500",
    },
    "backtest --sample us --assets KO,PEP --last 90 --window 30 --every 60 --order 2 --workers 1": {
        "": "complete plan rebalances dates returns statistics wrong_share tests notes warnings lead trust",
        "plan": "window every expanding cost fallback bridge",
        "lead": "mean interval",
        "trust": TRUST,
        "rebalances": "date status weights held message left_out turnover fitted_lead later_lead dominated_later",
        "returns": STRATEGIES.replace("second_order", "steady_lead"),
        "statistics.portfolio": "total growth volatility sharpe drawdown cvar",
        "tests": "claim order statistic p_value rejected",
    },
    "experiment --sample us --sizes 4 --lengths 20 --draws 1 --max-iterations 20 --workers 1": {
        "": "grid draws planned notes",
        "grid": "sizes lengths draws iterations cap effort seed",
        "draws": "size length number assets programme_size programme_seconds programme_capped second_auto"
        " second_paper first_auto first_paper climb",
        "draws.first_paper": "status value first_value iterations seconds",
    },
}


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"\d+\.\d+\.\d+", fsdcore.__version__) and fsdcore.__version__ in capsys.readouterr().out


def test_the_names():
    assert {"InputError", "Portfolio", "Problem", "Progress", "Result", "Status", "solve"} <= set(fsdcore.__all__)
    added = "DataWarning DominanceOptimizer backtest compare fetch judge plot read report sample summary buy_and_hold"
    assert set(added.split()) <= set(fsdcore.__all__)
    assert fsdcore.DataWarning is DataWarning and issubclass(DataWarning, UserWarning)
    assert "wrong_share" in inspect.signature(Portfolio).parameters
    assert issubclass(InputError, ValueError)
    assert all(Status[name.upper()] == name for name in ("optimal", "feasible", "infeasible", "not_found", "unbounded"))


@pytest.mark.parametrize("public", SIGNATURES, ids=lambda public: public.__name__)
def test_the_arguments(public):
    by_position, by_name = SIGNATURES[public]
    now = inspect.signature(public).parameters
    positional = [name for name, one in now.items() if one.kind is one.POSITIONAL_OR_KEYWORD]
    assert positional[: len(by_position)] == list(by_position)
    assert {name: now[name].default for name in by_position | by_name} == by_position | by_name
    assert all(one.default is not REQUIRED for name, one in now.items() if name not in by_position | by_name)


def test_a_problem_is_a_frozen_dataclass_that_can_be_a_key(table1):
    problem = Problem(*table1, 2, max_weight=pd.Series({"A": 0.5}), groups={"x": ["A"]})
    changed = pickle.loads(pickle.dumps(dataclasses.replace(problem, margin=0.01)))
    assert (changed.order, changed.margin, changed.max_weight, changed.groups) == (2, 0.01, {"A": 0.5}, {"x": ("A",)})
    assert len({problem, changed, dataclasses.replace(problem)}) == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.order = 1


def test_the_history_and_its_records(table1):
    records = []
    history = solve(Problem(*table1, order=2), on_progress=records.append).history
    assert list(history.columns)[: len(PROGRESS)] == PROGRESS
    assert set(json.loads(json.dumps(dataclasses.asdict(records[-1])))) >= set(PROGRESS)


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(FLAGS[command].split()) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", capsys.readouterr().out))


@pytest.mark.parametrize("line", KEYS, ids=lambda line: line.split()[0])
def test_the_json_keys(line, capsys):
    assert main([*line.split(), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    for path, keys in KEYS[line].items():
        part = printed
        for step in filter(None, path.split(".")):
            part = part[step][0] if isinstance(part[step], list) else part[step]
        assert set(keys.split()) <= set(part), path


def test_the_choices_of_the_flags(tmp_path):
    sections = "detail,weights,buy,next,luck,backtest,data,words"
    flags = ["--objective=steady_lead", "--no-trust", f"--sections={sections}", f"--report={tmp_path / 'a.html'}"]
    assert main(["solve", "--sample=table1", *flags]) == 0
    assert OBJECTIVES["steady_lead"] in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_addresses_of_the_pages():
    """Streamlit takes each from its script's name. The browser tests follow them."""
    scripts = {path.stem for path in (ROOT / "pages").glob("*.py")}
    assert {"find", "results", "three_assets", "backtest", "method", "data", "trust", "buy", "compare"} <= scripts
