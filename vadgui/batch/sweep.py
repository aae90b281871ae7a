"""A sweep as tasks that any process or machine can run, and the journal from which it resumes."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from vadgui import __version__
from vadgui.audio.mixing import NoiseSettings
from vadgui.batch.corpus import load_labelled, noise_for
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.parameters import Value
from vadgui.detectors.registry import find_detector, load_plugin
from vadgui.dsp.cache import Cache
from vadgui.errors import describe
from vadgui.labels.beside import labels_beside
from vadgui.project.opening import Opened
from vadgui.project.stored import project_beside
from vadgui.scoring.cases import Case
from vadgui.scoring.metrics import Tally
from vadgui.scoring.table import Row, noise_name


@dataclass(frozen=True)
class Task:
    """One file in one noise. `stamp` changes with any file that the result depends on."""

    name: str
    path: Path
    labels: Path | None
    noise: NoiseSettings
    detectors: tuple[tuple[str, str, tuple[tuple[str, Value], ...]], ...]
    """The title, id and values of each."""
    collar: float
    plugins: tuple[Path, ...]
    stamp: str

    @property
    def key(self) -> str:
        return hashlib.sha256(ascii((__version__, self)).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Done:
    """A tally for each detector's title that ran, and a line on each failure."""

    tallies: dict[str, Tally]
    problems: list[str]
    by_rule: bool = False

    def rows(self, task: Task) -> list[Row]:
        noise, snr = noise_name(task.noise.kind), task.noise.snr if task.noise.kind else None
        return [Row(task.name, noise, snr, title, tally) for title, tally in self.tallies.items()]


Runner = Callable[[Sequence[Task]], Iterator[tuple[Task, Done]]]
"""Runs tasks and yields them in any order."""


def _stamp(paths: Iterable[Path | None]) -> str:
    return str([(each.stat().st_size, each.stat().st_mtime_ns) for each in paths if each and each.is_file()])


def plan(
    paths: Sequence[Path],
    labels: Path | None,
    noises: Sequence[NoiseSettings],
    configurations: dict[str, Configuration],
    collar: float,
    plugins: Sequence[Path],
) -> list[Task]:
    detectors = tuple((title, each.detector.id, each.values) for title, each in configurations.items())
    code, tasks = tuple(each.absolute() for each in plugins), []
    for path, beside in labels_beside(paths).items():
        own = [
            path,
            project_beside(path),
            labels,
            *beside,
            *(each.with_suffix(".uem") for each in beside),
            *code,
        ]
        for noise in noises:
            where = str(path), path.absolute(), labels and labels.absolute()
            stamp = _stamp([*own, Path(noise.kind)])
            tasks.append(Task(*where, noise_for(path, noise), detectors, collar, code, stamp))
    return tasks


@functools.lru_cache(maxsize=1)
def _prepared(
    path: Path, labels: Path | None, plugins: tuple[Path, ...], _stamp: str
) -> tuple[Opened, Cache]:
    for plugin in plugins:
        load_plugin(plugin)
    return load_labelled(path, labels), Cache()


def perform(task: Task) -> Done:
    """Never raises: one bad file or detector must not stop a sweep."""
    from threadpoolctl import threadpool_limits

    try:
        opened, cache = _prepared(task.path, task.labels, task.plugins, task.stamp)
        case = Case.of(opened.recording, opened.reference, task.noise, cache, task.collar)
    except Exception as error:
        text = describe(error)
        return Done({}, [text if task.path.name in text else f"{task.name}: {text}"])
    done = Done({}, [], not (opened.labels_path or opened.project))
    # One thread each: the workers share the cores, and rounding then does not depend on their number.
    with threadpool_limits(1):
        for title, detector, values in task.detectors:
            try:
                done.tallies[title] = case.tally(Configuration(find_detector(detector), values))
            except (Exception, SystemExit) as error:
                done.problems.append(f"{task.name}: {title}: {describe(error)}")
    return done


def resumed(tasks: Sequence[Task], journal: Path, runner: Runner) -> Iterator[tuple[Task, Done]]:
    """Yield what the journal holds, then run the rest and add it there. Failures are tried again."""
    known: dict[str, Done] = {}
    for line in journal.read_bytes().splitlines() if journal.exists() else ():
        with suppress(ValueError, KeyError, TypeError, AttributeError):  # such as a line cut short by a kill
            entry = json.loads(line)
            tallies = {title: Tally(*map(float, values)) for title, values in entry["tallies"].items()}
            known[entry["key"]] = Done(tallies, [], entry["by_rule"])
    yield from ((task, known[task.key]) for task in tasks if task.key in known)
    with journal.open("a", encoding="utf-8") as file:
        for task, done in runner([task for task in tasks if task.key not in known]):
            if not done.problems:
                values = {title: astuple(tally) for title, tally in done.tallies.items()}
                entry = {"version": 1, "key": task.key, "tallies": values, "by_rule": done.by_rule}
                print("\n" + json.dumps(entry), end="", file=file, flush=True)
            yield task, done
