"""The main job: one search over one clip, with its files."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import IO, Any

from motiontool.analysis.estimator import Estimator, FlowMaker, Step
from motiontool.analysis.outputs import DEFAULT_OUTPUTS, OUTPUTS, OUTPUTS_OF_PREDICTIONS, Run, Writer
from motiontool.analysis.pipeline import FrameResult, checked_steps, require_length, result_of
from motiontool.analysis.sources import open_fields
from motiontool.analysis.stages import consume_in_background, side_by_side, width_for
from motiontool.analysis.summary import Summary
from motiontool.io.clips.sequence import Sequence
from motiontool.io.results.folder import ResultFolder
from motiontool.search.spec import Spec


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
    flow_of: FlowMaker = Step.block_flow,
    further: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Returns the summary. `echo` names one output to send to a stream as well, and `further` joins the summary.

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
            run = Run(sequence, source, results.create, finishers, stack, flow_of)
            writers += [OUTPUTS[name](run) for name in OUTPUTS if name in write]
        if echo:
            printer = OUTPUTS[echo[0]](Run(sequence, source, lambda _: echo[1], finishers, stack))
            writers.append(_until_closed(printer) if results else printer)

        written = {*(write if results else ()), *(echo[:1] if echo else ())}

        def measured(step: Step) -> tuple[Step, FrameResult | None]:
            return step, result_of(step, keeps_prediction=bool(written & OUTPUTS_OF_PREDICTIONS))

        def record(outcome: tuple[Step, FrameResult | None]) -> None:
            step, result = outcome
            summary.add(step.frame, result)
            for writer in writers:
                writer(step, result)
            on_frame()

        stage_threads = _threads_for_stages(spec, threads)
        steps = stack.enter_context(closing(checked_steps(sequence, source, stage_threads)))
        frame_bytes = sequence.info.format.frame_bytes(*sequence.size)
        width = width_for(stage_threads, sequence.size[0] * sequence.size[1], 2 * frame_bytes)
        outcomes: Iterable[tuple[Step, FrameResult | None]] = map(measured, steps)
        if width > 1:
            outcomes = stack.enter_context(closing(side_by_side(measured, steps, (width + 1) // 2)))
        # A thread that waits on a full pipe could not be stopped by Ctrl-C.
        if width > 1 and not echo:
            consume_in_background(outcomes, record)
        else:
            for outcome in outcomes:
                record(outcome)
        for finish in finishers:
            finish()
        figures = summary.as_dict(results.files if results else [], other_times) | (further or {})
        if results:
            results.commit(figures)
        return figures


def _threads_for_stages(spec: Spec, threads: int) -> int:
    """Searches that run side by side fill two cores, and further threads would only push frames out of the caches."""
    fills_cores = threads <= 2 and not (spec.entry.remembers or spec.outside)
    return 1 if fills_cores else threads


def _until_closed(printer: Writer) -> Writer:
    """A reader that has had enough, as `head` does, must not cost the run its files."""

    def write(step: Step, result: FrameResult | None) -> None:
        with suppress(BrokenPipeError):
            printer(step, result)

    return write
