"""Runs tasks in worker processes. A task that fails, or takes its worker down, fails alone."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, cast

from motiontool.core.kernels import keep_freed_memory
from motiontool.errors import InputError, InputWarning, machine_fault

Task = Callable[[], Any]
Outcomes = Generator[tuple[int, Any], None, None]


class Failure(NamedTuple):
    message: str
    is_machine_fault: bool


def attempt(task: Task) -> Any:
    """The task's result, or its Failure."""
    # The planning process has shown these already.
    warnings.simplefilter("ignore", InputWarning)
    try:
        return task()
    except Exception as error:
        return failure_of(error)


def failure_of(error: Exception) -> Failure:
    if isinstance(error, InputError):
        return Failure(str(error), is_machine_fault=False)
    trace = "".join(traceback.format_exception(error)) if os.environ.get("MOTIONTOOL_TRACEBACK") else ""
    return Failure(trace or machine_fault(error), is_machine_fault=True)


def run_locally(tasks: Sequence[Task], workers: int) -> Outcomes:
    """Each task's index and outcome, as they finish.

    The standard library's pools will not do: one dead worker breaks or hangs all their tasks.
    """
    waiting = deque(enumerate(tasks))
    running: dict[Connection, tuple[int, _Worker]] = {}
    idle: list[_Worker] = []
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                worker = idle.pop() if idle else _Worker()
                index, task = waiting.popleft()
                running[worker.pipe] = index, worker
                with suppress(OSError):  # A dead worker shows itself below.
                    worker.pipe.send(task)
            for pipe in cast(list[Connection], wait(list(running))):
                index, worker = running.pop(pipe)
                try:
                    outcome = pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    message = f"Its process died with code {worker.process.exitcode}. Check memory and any plug-in."
                    outcome = Failure(message, is_machine_fault=True)
                yield index, outcome
    finally:
        for worker in [*idle, *(worker for _, worker in running.values())]:
            worker.stop()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Unlike ignoring it, this keeps a Ctrl-C that arrives meanwhile."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        # Ctrl-C reaches the whole process group. The child inherits this, and leaves it to the parent.
        with _interrupts_blocked():
            self.process.start()
        far_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    keep_freed_memory()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, BrokenPipeError, ConnectionResetError):
        while True:
            pipe.send(attempt(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
