"""The draws of an experiment as one flat table."""

from dataclasses import asdict

import pandas as pd

from fsdcore.studies.method.experiments import Draw, Experiment

_RUNS = ("second_auto", "second_paper", "first_auto", "first_paper")
_RUN_COLUMNS = {"value": "mean_return", "first_value": "first_feasible_return"}


def draw_table(experiment: Experiment) -> pd.DataFrame:
    """Return one row for each draw. Returns are fractions for one period, and a figure that is unknown is missing.

    The columns of each solver begin with the order and the method, as in `first_paper_mean_return`.
    """
    return pd.DataFrame([_row(draw, experiment.grid.seed) for draw in experiment.draws])


def _row(draw: Draw, seed: int) -> dict[str, object]:
    constraints, variables, nonzeros = draw.programme_size
    row: dict[str, object] = {
        "size": draw.size,
        "length": draw.length,
        "number": draw.number,
        "seed": seed,
        "assets": "; ".join(map(str, draw.assets)),
        "upper_bound": draw.bound,
        "programme_constraints": constraints,
        "programme_variables": variables,
        "programme_nonzeros": nonzeros,
        "programme_seconds": draw.programme_seconds,
        "programme_capped": draw.programme_capped,
    }
    for run in _RUNS:
        row |= {f"{run}_{_RUN_COLUMNS.get(name, name)}": value for name, value in asdict(getattr(draw, run)).items()}
    return row
