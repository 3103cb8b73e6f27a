"""Runs tasks on a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from motiontool.errors import InputError, MachineError, missing_extra
from motiontool.experiments.runner import Failure, Outcomes, Task, attempt

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    """Each task's index and outcome, as they finish. Dask repeats the tasks of a worker that dies."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "Dask", "cluster") from None
    dask: Any = distributed  # Its functions are untyped.
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"'{address}' is not a scheduler's address: {error}. Write tcp://HOST:PORT.") from None
    except OSError:
        raise MachineError(f"No scheduler answers at {address}. Start one with `dask scheduler`.") from None

    with client:
        pending = {client.submit(attempt, task, pure=False, priority=-index): index for index, task in enumerate(tasks)}
        worker_seen = time.monotonic()
        while pending:
            with suppress(TimeoutError, dask.client.FutureCancelledError):
                next(iter(dask.as_completed(list(pending), loop=client.loop, timeout=1)))
            for future in [future for future in pending if future.done()]:
                try:
                    outcome = future.result(timeout=NO_WORKER_SECONDS)
                except Exception as error:
                    outcome = Failure(f"The cluster failed it: {type(error).__name__}: {error}", is_machine_fault=True)
                yield pending.pop(future), outcome
            if client.status == "running" and client.nthreads():
                worker_seen = time.monotonic()
            elif pending and time.monotonic() - worker_seen > NO_WORKER_SECONDS:
                message = f"No worker for {NO_WORKER_SECONDS} s. Start one with `dask worker {address}`."
                yield from ((index, Failure(message, is_machine_fault=True)) for index in pending.values())
                return
