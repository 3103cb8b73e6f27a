"""Runs a batch of jobs, and keeps each finished one so that an interrupted batch can resume."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.core.outside import Outside
from motiontool.errors import InputError
from motiontool.experiments.job_store import Slot, digest, identity, open_store
from motiontool.experiments.plan import Clip, Plan
from motiontool.experiments.runner import Failure, Outcomes, Task, run_locally
from motiontool.io.clips.sequence import Sequence as Frames
from motiontool.io.clips.sequence import open_sequence, spool
from motiontool.io.results.folder import file_stem, summary_header
from motiontool.io.stage import make_folder
from motiontool.search.plugins.source import PluginSource
from motiontool.search.registry import plugins_loaded
from motiontool.search.spec import Spec, parse_spec, vectors_spec
from motiontool.version import __version__

# Does one job, writes its files and summary into the folder if there is one, and returns the summary.
Work = Callable[[Frames, Spec, Path | None], dict[str, Any]]


class Where(NamedTuple):
    """Where jobs run: on so many local processes, or on the cluster of that scheduler."""

    workers: int
    scheduler: str | None = None

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        if self.scheduler and tasks:
            from motiontool.experiments.cluster import run_on_cluster

            return run_on_cluster(tasks, self.scheduler)
        return run_locally(tasks, self.workers)


@dataclasses.dataclass
class Job:
    clip: Clip
    spec: Spec
    slot: Slot | None = None
    folder: Path | None = None
    summary: dict[str, Any] | None = None
    failure: Failure | None = None
    was_resumed: bool = False

    def file_stem(self, plan: Plan) -> str:
        clips, specs = [clip.label for clip in plan.clips], [spec.label for spec in plan.specs]
        pairs = ((clips, self.clip.label), (specs, self.spec.label))
        return "_".join(file_stem(labels.index(label) + 1, label) for labels, label in pairs)


def jobs_in(plan: Plan) -> list[Job]:
    return [Job(clip, spec.for_clip(clip.label)) for clip in plan.clips for spec in plan.specs]


def run_batch(
    jobs: list[Job],
    work: Work,
    plan: Plan,
    output: Path | None,
    where: Where,
    resume: bool,
    on_job: Callable[[], object],
) -> None:
    """Gives every job a summary or a failure."""
    if output:
        _assign_slots(jobs, work, plan, open_store(output), resume)
    # The largest first, so that no core is left alone with a long job at the end.
    waiting = sorted((job for job in jobs if not job.was_resumed), key=lambda job: -_pixels(job.clip.sequence))
    for _ in range(len(jobs) - len(waiting)):
        on_job()
    tasks = [
        _Task(
            work,
            job.clip.sequence.name,
            job.clip.reading,
            job.spec.label,
            job.spec.settings.as_dict(),
            plan.plugins if job.spec.entry.fidelity == "plug-in" else (),
            job.spec.entry.fingerprint,
            job.slot,
            job.spec.outside,
        )
        for job in waiting
    ]
    with closing(where.run(tasks)) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, Failure):
                waiting[index].failure = outcome
            else:
                waiting[index].summary = outcome
            on_job()


@dataclasses.dataclass
class _Task:
    """A job as plain data, for a worker that may have another working folder."""

    work: Work
    path: str
    reading: dict[str, Any]
    spec: str
    options: dict[str, Any]
    plugins: tuple[PluginSource, ...]
    fingerprint: str
    slot: Slot | None
    outside: Outside | None
    home: Path = dataclasses.field(default_factory=Path.cwd)
    version: str = dataclasses.field(default_factory=lambda: __version__)

    def __call__(self) -> dict[str, Any]:
        if self.version != __version__:
            raise InputError(f"A worker has motiontool {__version__}. Install {self.version} on all of them.")
        with plugins_loaded(self.plugins), _last_video.open(self.home / self.path, self.reading) as frames:
            if self.outside and (path := self.outside.path):
                located = self.outside._replace(path=path if Path.cwd() == self.home else self.home / path)
                spec = vectors_spec(self.spec, located, self.options)._replace(outside=located)
            else:
                spec = parse_spec(self.spec, self.options)._replace(outside=self.outside)
            if spec.entry.fingerprint != self.fingerprint:
                raise InputError(f"A worker has other source for {spec.entry.name}. Run again, with fresh workers.")
            if self.slot:
                make_folder(self.slot.folder)
            summary = self.work(frames, spec, self.slot.folder if self.slot else None)
        if self.slot:
            self.slot.seal(summary)
        return summary


class _LastVideo(threading.local):
    """Decoding takes longer than most searches, so a worker keeps a compressed clip for its next job."""

    key: object = None
    frames: Frames | None = None

    def open(self, path: Path, reading: dict[str, Any]) -> AbstractContextManager[Frames]:
        key = (path, identity(path), reading) if path.is_file() else None
        if self.frames and key != self.key:
            self.frames.close()
            self.frames = None
        if not self.frames:
            frames = open_sequence(path, **reading)
            if key is None or frames.count is not None:  # Only a decoder cannot tell its length.
                return frames
            spool(frames)
            self.key, self.frames = key, frames
        return nullcontext(self.frames)


_last_video = _LastVideo()


def _pixels(sequence: Frames) -> int:
    return sequence.size[0] * sequence.size[1] * (sequence.count or 100)


def _assign_slots(jobs: list[Job], work: Work, plan: Plan, store: Path, resume: bool) -> None:
    """A job's folder is named after what was asked for, so a fresh result takes the place of a stale one."""
    inputs = {clip.label: [identity(path) for path in clip.sequence.paths] for clip in plan.clips}
    states = {label: digest(identities) for label, identities in inputs.items()}
    sources = [plugin.fingerprint for plugin in plan.plugins]
    for job in jobs:
        label, entry = job.clip.label, job.spec.entry
        asked = (label, inputs[label][0][0], job.clip.sequence.as_dict() | {"path": None}, job.spec.as_dict())
        code = (sources, entry.fingerprint) if entry.fidelity == "plug-in" else None
        vectors = job.spec.outside, [identity(path) for path in plan.vector_paths[label, job.spec.label]]
        job.slot = Slot(
            store / digest(asked),
            digest((__version__, states[label], code, vectors, getattr(work, "keywords", None))),
            inputs[label][0],
        )
        job.folder = job.slot.folder
        job.summary = job.slot.finished() if resume else None
        job.was_resumed = job.summary is not None


def warnings_of(jobs: Iterable[Job]) -> list[str]:
    """Each once."""
    return list(dict.fromkeys(text for job in jobs if job.summary for text in job.summary.get("warnings", ())))


def summary_of(command: str, plan: Plan, jobs: list[Job], rows: Iterable[dict[str, Any]]) -> dict[str, Any]:
    failures = [
        {"sequence": job.clip.label, "algorithm": job.spec.label, "message": job.failure.message}
        for job in jobs
        if job.failure
    ]
    # A file has a say in its own settings.
    read_as = {
        job.spec.label: job.summary["settings"]
        for job in jobs
        if job.spec.outside and job.summary and "settings" in job.summary
    }
    return {
        **summary_header(command),
        "files": [],
        "sequences": {clip.label: clip.sequence.as_dict() | {"checksum": clip.checksum} for clip in plan.clips},
        "algorithms": {spec.label: spec.as_dict() for spec in plan.specs} | read_as,
        "results": list(rows),
        "failures": failures,
        "searches": {
            spec.label: {fact: getattr(spec.entry, fact) for fact in ("title", "reference", "fidelity")}
            for spec in plan.specs
        },
    }
