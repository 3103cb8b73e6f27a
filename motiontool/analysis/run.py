"""The main job: one search over one clip, with its files."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from motiontool.analysis.estimator import Estimator
from motiontool.analysis.outputs import DEFAULT_OUTPUTS, OUTPUTS, Writer
from motiontool.analysis.pipeline import checked_steps, require_length
from motiontool.analysis.summary import Summary
from motiontool.io.folder import ResultFolder
from motiontool.io.sequence import Sequence
from motiontool.search.spec import Spec


def run_estimate(
    sequence: Sequence,
    spec: Spec,
    *,
    folder: Path | None = None,
    write: Collection[str] = DEFAULT_OUTPUTS,
    echo: tuple[str, IO[bytes]] | None = None,
    threads: int = 1,
    on_frame: Callable[[], object] = lambda: None,
) -> dict[str, Any]:
    """Returns the summary. `echo` names one output to send to a stream as well."""
    require_length(sequence, sequence.count, spec)
    summary = Summary(sequence, spec)
    with ExitStack() as stack:
        results = stack.enter_context(ResultFolder(folder, "estimate", sequence.paths)) if folder else None
        writers: list[Writer] = []
        if results:
            writers += [OUTPUTS[name](results.create, summary) for name in OUTPUTS if name in write]
        if echo:
            writers.append(OUTPUTS[echo[0]](lambda _: echo[1], summary))
        for frame, result in checked_steps(sequence, Estimator(spec, threads)):
            if result:
                summary.add(result)
            for writer in writers:
                writer(frame, result)
            on_frame()
        figures = summary.as_dict(results.files if results else [])
        if results:
            results.commit(figures)
        return figures
