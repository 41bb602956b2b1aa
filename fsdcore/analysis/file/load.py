"""Open a saved analysis. Nothing is solved again, but every portfolio goes through the independent check."""

import gzip
import io
import zlib
from functools import partial
from pathlib import Path

import msgspec

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.answer import BacktestAnswer, ExperimentAnswer
from fsdcore.analysis.file import common, schema, version_1
from fsdcore.analysis.file.answers import opened_answer
from fsdcore.analysis.file.datasets import opened_dataset
from fsdcore.analysis.file.questions import opened_question, require_matching_data
from fsdcore.analysis.sweep_answers import are_one_sweep
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError
from fsdcore.studies.trust.backtest.result import Backtest

MAX_MEGABYTES = 500


def open_path(path: Path) -> Analysis:
    try:
        with path.open("rb") as file:
            return open_analysis(file.read(MAX_MEGABYTES * 2**20 + 1), path.name)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def open_analysis(content: bytes, name: str) -> Analysis:
    """Decode a file of any released version. Raises InputError, citing `name`, if it cannot be opened."""
    text = _unpacked(content, name)
    try:
        envelope = msgspec.json.decode(text, type=schema.Envelope)
    except (msgspec.MsgspecError, RecursionError, UnicodeError):
        envelope = None
    if envelope is None or envelope.format != schema.FORMAT:
        if schema.FORMAT.encode() in text[:200]:
            raise _damaged(name, "It is cut short or garbled.")
        raise InputError(f"{name} is not a saved analysis. Choose a file made by Save, ending in .fsd.")
    if envelope.version > schema.VERSION:
        raise InputError(
            f"{name} was saved by a newer version (format {envelope.version}; this one reads up to {schema.VERSION})."
            " Upgrade fsdcore to open it."
        )
    try:
        if envelope.version == 1:
            return _analysis(*version_1.migrate(text))
        contents = msgspec.json.decode(text, type=schema.Contents)
        return _analysis(contents, list(map(opened_dataset, contents.datasets)))
    except InputError as error:
        raise _damaged(name, str(error).split(". ")[0].rstrip(".") + ".") from None
    except msgspec.MsgspecError as error:
        raise _damaged(name, f"{str(error)[:160]}.") from None
    except (ValueError, TypeError, LookupError, AssertionError):
        raise _damaged(name, "Its parts do not fit together.") from None


def _damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name} is damaged. {cause} Use another copy, or save it again.")


def _unpacked(content: bytes, name: str) -> bytes:
    """Decompress the content if it is gzipped, without ever unpacking much more than the size limit."""
    limit = MAX_MEGABYTES * 2**20
    # A gzip file states its unpacked size in its last four bytes, so one that is too large need not be unpacked.
    # DEFLATE compresses by at most 1,032 to 1, so a larger stated size means that the file is damaged.
    stated = int.from_bytes(content[-4:], "little") if content.startswith(b"\x1f\x8b") else None
    try:
        if stated is not None and not limit < stated < 1_032 * len(content):
            content, stated = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1), None
    except (OSError, EOFError, zlib.error):
        raise _damaged(name, "It is cut short or garbled.") from None
    if stated is not None or len(content) > limit:
        raise InputError(
            f"{name} is damaged, or unpacks to more than the limit of {MAX_MEGABYTES} MB. Use another copy."
        )
    return content


def _analysis(contents: schema.Contents, datasets: list[Dataset]) -> Analysis:
    question = partial(opened_question, datasets=datasets)
    backtest = experiment = None
    if contents.backtest is not None:
        saved, plan, fits = contents.backtest
        asked = question(saved)
        backtest = BacktestAnswer(asked, Backtest(asked.timeline(plan), fits))
        backtest.backtest.require_checked()
    if contents.experiment is not None:
        experiment = ExperimentAnswer(question(contents.experiment[0]), contents.experiment[1])
        if not experiment.experiment.draws:
            raise InputError("Its experiment has no draws.")
    sweeps = {
        keyword: [opened_answer(one, question(one.question)) for one in saved]
        for keyword, saved in contents.sweeps.items()
    }
    if not all(are_one_sweep(keyword, points) for keyword, points in sweeps.items()):
        raise InputError("The points of a saved curve answer different questions.")
    return Analysis(
        question=question(contents.question),
        answers=[opened_answer(answer, question(answer.question)) for answer in contents.answers],
        backtest=backtest,
        experiment=experiment,
        forms=[_form(form, datasets) for form in contents.forms],
        set_aside=list(map(question, contents.set_aside)),
        sweeps=sweeps,
    )


def _form(form: common.Form, datasets: list[Dataset]) -> FormValues:
    values = {name: value for name, value in msgspec.structs.asdict(form).items() if value is not None}
    data = None if form.data is None else datasets[form.data]
    if data is not None:
        require_matching_data(
            data, values.get("assets", ()), (values.get("first"), values.get("last"), *values.get("apart", ())[1:3])
        )
    own = {name: value for name, value in values.items() if name not in ("data", "frequency")}
    return FormValues(str(form.__struct_config__.tag), data, form.frequency, own)
