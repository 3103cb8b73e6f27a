"""The main job: one search over one clip, with its files."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any

from motiontool.analysis.background import consume_in_background
from motiontool.analysis.estimator import Estimator, Step
from motiontool.analysis.outputs import DEFAULT_OUTPUTS, OUTPUTS, Run, Writer
from motiontool.analysis.pipeline import FrameResult, checked_steps, require_length, result_of
from motiontool.analysis.sources import open_fields
from motiontool.analysis.summary import Summary
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.folder import ResultFolder
from motiontool.search.spec import Spec

# Smaller frames are done sooner than they are handed to another thread.
OVERLAP_PIXELS = 200_000


def run_estimate(
    sequence: Sequence,
    spec: Spec,
    *,
    folder: Path | None = None,
    write: Collection[str] = DEFAULT_OUTPUTS,
    echo: tuple[str, IO[bytes]] | None = None,
    threads: int = 1,
    repeat: int = 1,
    on_frame: Callable[[], object] = lambda: None,
) -> dict[str, Any]:
    """Returns the summary. `echo` names one output to send to a stream as well.

    With `repeat`, the search runs that many times, and its time is their median.
    """
    require_length(sequence, sequence.count, spec)
    other_times = [
        sum(step.estimate.seconds for step in checked_steps(sequence, Estimator(spec, threads)) if step.estimate)
        for _ in range(0 if spec.outside else repeat - 1)
    ]
    with ExitStack() as stack:
        source = stack.enter_context(open_fields(spec, sequence, threads))
        summary, inputs = Summary(sequence, source), [*sequence.paths, *source.paths]
        results = stack.enter_context(ResultFolder(folder, "estimate", inputs)) if folder else None
        writers: list[Writer] = []
        finishers: list[Callable[[], object]] = []
        if results:
            run = Run(sequence, source, results.create, finishers, stack)
            writers += [OUTPUTS[name](run) for name in OUTPUTS if name in write]
        if echo:
            printer = OUTPUTS[echo[0]](Run(sequence, source, lambda _: echo[1], finishers, stack))
            writers.append(_until_closed(printer) if results else printer)

        def record(outcome: tuple[Step, FrameResult | None]) -> None:
            step, result = outcome
            summary.add(step.frame, result)
            for writer in writers:
                writer(step, result)
            on_frame()

        outcomes = ((step, result_of(step)) for step in checked_steps(sequence, source))
        # A thread that waits on a full pipe could not be stopped by Ctrl-C.
        if threads > 1 and not echo and sequence.size[0] * sequence.size[1] >= OVERLAP_PIXELS:
            consume_in_background(outcomes, record)
        else:
            for outcome in outcomes:
                record(outcome)
        for finish in finishers:
            finish()
        figures = summary.as_dict(results.files if results else [], other_times)
        if results:
            results.commit(figures)
        return figures


def _until_closed(printer: Writer) -> Writer:
    """A reader that has had enough, as `head` does, must not cost the run its files."""

    def write(step: Step, result: FrameResult | None) -> None:
        with suppress(BrokenPipeError):
            printer(step, result)

    return write
