"""Encode an analysis as a file of the current version."""

import gzip
from typing import Any

import msgspec
import pandas as pd

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.file import schema
from fsdcore.analysis.file.datasets import saved_dataset
from fsdcore.analysis.file.questions import saved_question
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import as_period
from fsdcore.result import Portfolio
from fsdcore.studies.trust.backtest.result import Backtest


def save(analysis: Analysis) -> bytes:
    datasets = [analysis.question.data, *analysis.other_data]
    keys = [dataset.key for dataset in datasets]

    def position(data: Dataset) -> int:
        return keys.index(data.key)

    def question(asked: Question) -> schema.Question:
        return saved_question(asked, position(asked.data))

    def form(one: FormValues) -> Any:
        place = {"page": one.page, "data": one.data and position(one.data), "frequency": one.frequency}
        return msgspec.convert({**one.values, **place}, schema.AnyForm)

    backtest, experiment = analysis.backtest, analysis.experiment
    contents = schema.Contents(
        format=schema.FORMAT,
        version=schema.VERSION,
        datasets=list(map(saved_dataset, datasets)),
        question=question(analysis.question),
        set_aside=list(map(question, analysis.set_aside)),
        forms=list(map(form, analysis.forms)),
        answers=[_answer(answer, question(answer.question)) for answer in analysis.answers],
        backtest=None
        if backtest is None
        else (question(backtest.question), backtest.backtest.timeline.plan, list(backtest.backtest.fits)),
        experiment=None if experiment is None else (question(experiment.question), experiment.experiment),
        sweeps={
            keyword: [_answer(one, question(one.question)) for one in points]
            for keyword, points in analysis.sweeps.items()
        },
    )
    return gzip.compress(msgspec.json.encode(contents, enc_hook=lambda number: number.item()), 3, mtime=0)


def _answer(answer: Answer, question: schema.Question) -> schema.Answer:
    result, second_order = answer.result, answer.risk_averse

    def weights(portfolio: Portfolio | None) -> list[float] | None:
        return None if portfolio is None else portfolio.weights.tolist()

    path = pd.DataFrame() if result.path is None else result.path
    return schema.Answer(
        question=question,
        status=result.status,
        message=result.message,
        weights=None if result.weights is None else result.weights.tolist(),
        closest=weights(result.closest),
        luck=answer.luck,
        horizon=answer.horizon,
        almost=weights(result.almost),
        endless_trade=None if result.endless_trade is None else result.endless_trade.tolist(),
        first_feasible=weights(result.first_feasible),
        bound=result.bound,
        stopped=result.stopped,
        seconds=result.seconds,
        history=list(result.history.itertuples(index=False, name=None)),
        path=dict(zip(path.index.tolist(), path.to_numpy().tolist(), strict=True)),
        curve=list(answer.curve),
        risk_averse=_answer(Answer(answer.question, second_order), question) if second_order else None,
        tested=answer.tested,
        walk=_walk_forward(answer.walk) if answer.walk else None,
        by_hand=answer.by_hand,
    )


def _walk_forward(backtest: Backtest) -> schema.WalkForward:
    index = backtest.timeline.index
    return schema.WalkForward(as_period(index[0]), as_period(index[-1]), backtest.timeline.plan, list(backtest.fits))
