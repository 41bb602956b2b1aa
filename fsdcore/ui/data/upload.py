"""A user's uploaded files, with how each was read and the user's corrections."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import reduce

from fsdcore.analysis.file.load import open_analysis
from fsdcore.data.names import attach_listing
from fsdcore.data.reading.files import File, ParsedFile, combine, require_count, try_read_file
from fsdcore.data.reading.hints import Hints
from fsdcore.errors import Ambiguity, InputError
from fsdcore.ui.frame.session import Session

SOURCE = "files"
_UNDONE = "The files were read again, which undid the conversion of currency. Convert them again if you want it."


@dataclass
class Upload:
    """The uploader forgets its files on a page switch, so they are kept here with any complaint about them."""

    files: dict[str, File] = field(default_factory=dict)
    readings: dict[str, ParsedFile] = field(default_factory=dict)
    problem: InputError | None = None
    frequency: str | None = None
    """The frequency that the user chose for files that differ in it."""
    shown: str = ""
    """The file that is open for correction."""
    drops: int = 0
    made: str | None = None
    """The key of the data that the files last gave."""
    last_good: "Upload | None" = None
    """The files in use before the latest drop, which are kept until that drop has been read."""

    def receive(self, session: Session, dropped: list[File], *, add: bool) -> None:
        self.drops += 1
        if self.problem is not None and not add:
            self.restore()
        if self.files and self.problem is None:
            self.last_good = replace(self, files=dict(self.files), readings=dict(self.readings), last_good=None)
        try:
            require_count(len(dropped) + add * len(self.files))
        except InputError as error:
            self.problem = error.with_traceback(None)
            return
        files: dict[str, File] = {}
        for file in dropped:
            while file.name in files:  # From different folders.
                file = replace(file, name=f"{file.name} (again)")
            files[file.name] = file
        readings = {name: try_read_file(file) for name, file in files.items()}
        self.shown = next(iter(files))
        if all(reading.listing for reading in readings.values()):
            attached = self._describe(session, readings.values())
            # Among the files it outlasts their corrections. If it fitted nothing, it may need correcting itself.
            if not attached or (session.source == SOURCE and self.files):
                self.files, self.readings = self.files | files, self.readings | readings
            return
        if not add:
            self.files, self.readings, self.frequency, self.made = {}, {}, None, None
        self.files, self.readings = self.files | files, self.readings | readings
        self._use(session)

    def restore(self) -> None:
        """Discard the files that were refused, and go back to those that the data in use came from."""
        if (good := self.last_good) is not None:
            self.files, self.readings, self.frequency = good.files, good.readings, good.frequency
            self.shown, self.made, self.problem, self.last_good = good.shown, good.made, None, None
            self.drops += 1

    def reopen(self, session: Session, file: File) -> None:
        self.problem, self.drops = None, self.drops + 1
        try:
            session.reopen(open_analysis(file.content, file.name))
        except InputError as error:
            self.problem = error.with_traceback(None)

    def keep(self, session: Session, names: list[str]) -> None:
        if not names and self.problem is not None and self.last_good is not None:
            self.restore()
            return
        self.files = {name: self.files[name] for name in names}
        self.readings = {name: self.readings[name] for name in names}
        self._use(session)

    def correct(self, session: Session, names: Iterable[str], change: Callable[[Hints], Hints]) -> None:
        for name in names:
            self.files[name] = replace(self.files[name], hints=change(self.files[name].hints))
            self.readings[name] = try_read_file(self.files[name])
        self._use(session)

    def answer(self, session: Session, question: Ambiguity, answer: str) -> None:
        """Files that raise the same question get the same answer."""
        if question.file is None:
            self.frequency = answer
        asking = [
            name
            for name, reading in self.readings.items()
            if isinstance(own := reading.problem, Ambiguity) and own.topic == question.topic and answer in own.answers
        ]
        self.correct(session, asking, lambda hints: hints.answering(question.topic, answer))

    def alike(self, name: str) -> list[str]:
        """List the files whose first row equals this one's, such as downloads from one site. It includes this file."""

        def start(reading: ParsedFile) -> object:
            return reading.name if reading.preview is None else reading.preview.cells[0]

        return [other for other, reading in self.readings.items() if start(reading) == start(self.readings[name])]

    def _describe(self, session: Session, readings: Iterable[ParsedFile]) -> bool:
        """Names and sectors go to the data in use, whatever its source."""
        self.problem = None
        listings = [reading.listing for reading in readings if reading.listing]
        try:
            session.use(session.source, reduce(attach_listing, listings, session.loaded[session.source]))
        except InputError as error:
            self.problem = error.with_traceback(None)
        return self.problem is None

    def _use(self, session: Session) -> None:
        refused = [reading for reading in self.readings.values() if reading.problem is not None]
        self.problem = refused[0].problem if refused else None
        if refused and not (self.shown in self.readings and self.readings[self.shown].problem is self.problem):
            self.shown = refused[0].name
        if self.readings and not refused:
            try:
                dataset = combine(list(self.readings.values()), self.frequency)
                if self.made is not None and SOURCE in session.loaded and session.loaded[SOURCE].key != self.made:
                    dataset = replace(dataset, notes=(_UNDONE, *dataset.notes))
                session.use(SOURCE, dataset)
                self.made, self.last_good = dataset.key, None
            except InputError as error:
                self.problem = error.with_traceback(None)
