"""Saving or exporting the corrected labels of many recordings. Their projects hold the corrections."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from vadgui import storage
from vadgui.dsp.blocks import Progress, quietly
from vadgui.errors import VadguiError, describe
from vadgui.labels.document import Document
from vadgui.labels.reading import Audio
from vadgui.labels.saving import save_labels
from vadgui.labels.writing import FORMATS, losses, write_document
from vadgui.project.stored import Project, load_project, project_beside, save_project


@dataclass
class Account:
    """The recordings whose labels were written, a line on each that was left, and the writers' notes."""

    written: list[Path] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def leave(self, recording: Path, error: BaseException) -> None:
        self.left.append(f"{recording.name}: {describe(error)}")


def _audio_of(recording: Path, project: Project) -> Audio:
    return Audio(recording.stem, project.duration)


def save_corrected(recordings: Sequence[Path], progress: Progress = quietly) -> Account:
    """Write the edits that a project holds, and its label file lacks, into that file."""
    account = Account()
    for index, recording in enumerate(recordings):
        progress(index / len(recordings))
        try:
            _save_one(recording, account)
        except (VadguiError, OSError) as error:
            account.leave(recording, error)
    return account


def _save_one(recording: Path, account: Account) -> None:
    path = project_beside(recording)
    if not path.is_file():
        return
    digest = storage.digest(path)
    project = load_project(path)
    if project.labels_saved:
        return
    if project.source is None:
        raise VadguiError("its project names no label file; export the labels instead")
    saved = save_labels(project.source, project.document, _audio_of(recording, project))
    account.written.append(recording)
    account.notes += saved.notes
    try:
        if storage.digest(path) != digest:
            raise VadguiError(f"{path.name} has been saved by another window or program")
        save_project(path, replace(project, source=saved.source, labels_saved=True))
    except VadguiError as error:
        account.notes.append(f"The labels of {recording.name} are saved, but its project is not: {error}")


@dataclass(frozen=True)
class Corrected:
    recording: Path
    document: Document
    audio: Audio


@dataclass(frozen=True)
class Export:
    """What is to be written where, and what that would replace and lose."""

    format_name: str
    targets: dict[Path, Corrected]
    replaced: list[Path]
    losses: list[str]
    left: list[str]


def plan_export(
    recordings: Sequence[Path],
    root: Path,
    folder: Path,
    format_name: str,
    in_window: Sequence[Corrected] = (),
    progress: Progress = quietly,
) -> Export:
    """For the labels `in_window`, and those of each of `recordings` that has a project.

    `folder` mirrors the tree below `root`.
    """
    account = Account()
    corrected = list(in_window)
    for index, recording in enumerate(recordings):
        progress(index / len(recordings))
        try:
            if project_beside(recording).is_file():
                project = load_project(project_beside(recording))
                if project.document.reference().labelled:
                    corrected.append(Corrected(recording, project.document, _audio_of(recording, project)))
        except (VadguiError, OSError) as error:
            account.leave(recording, error)
    targets: dict[Path, Corrected] = {}
    for each in corrected:
        if not each.recording.is_relative_to(root):
            account.leave(each.recording, VadguiError(f"it lies outside {root}"))
            continue
        target = folder / each.recording.relative_to(root).with_suffix(FORMATS[format_name].suffix)
        if rival := targets.get(target):
            account.leave(each.recording, VadguiError(f"{target.name} is taken by {rival.recording.name}"))
        else:
            targets[target] = each
    uems = [target.with_suffix(".uem") for target in targets] if format_name == "rttm" else []
    replaced = [path for path in (*targets, *uems) if path.exists()]
    lost = [
        line
        for target, each in targets.items()
        for line in losses(target, each.document, each.audio, format_name)
    ]
    return Export(format_name, targets, replaced, lost, account.left)


def export_corrected(export: Export, progress: Progress = quietly) -> Account:
    account = Account(left=list(export.left))
    for index, (target, each) in enumerate(export.targets.items()):
        progress(index / len(export.targets))
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            account.notes += write_document(target, each.document, each.audio, export.format_name)
        except (VadguiError, OSError) as error:
            account.leave(each.recording, error)
        else:
            account.written.append(each.recording)
    return account
