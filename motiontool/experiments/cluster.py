"""Runs tasks on a Dask cluster."""

from __future__ import annotations

import logging
import socket
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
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
    waiting = set(range(len(tasks)))
    with _silenced(dask), _connected(dask, address) as client:
        try:
            for index, outcome in _outcomes(dask, client, tasks, address):
                waiting.remove(index)
                yield index, outcome
        except Exception as error:
            stopped = f"The scheduler at {address} has stopped. Start it again."
            cause = stopped if not _answers(dask, address) else f"The cluster failed: {type(error).__name__}: {error}"
            failure = Failure(str(error) if isinstance(error, MachineError) else cause, is_machine_fault=True)
            yield from ((index, failure) for index in waiting)


def _outcomes(dask: Any, client: Any, tasks: Sequence[Task], address: str) -> Outcomes:
    pending = {client.submit(attempt, task, pure=False, priority=-index): index for index, task in enumerate(tasks)}
    worker_seen = time.monotonic()
    while pending:
        with suppress(TimeoutError, dask.client.FutureCancelledError):
            next(iter(dask.as_completed(list(pending), loop=client.loop, timeout=1)))
        if client.status != "running":
            raise ConnectionError("the connection was lost")
        for future in [future for future in pending if future.done()]:
            try:
                outcome = future.result(timeout=NO_WORKER_SECONDS)
            except ImportError as error:
                raise MachineError(
                    f"The cluster cannot load the job ({error}). Install this motiontool there."
                ) from None
            except dask.KilledWorker:
                outcome = Failure("It took down every worker that ran it. Check memory and any plug-in.", True)
            yield pending.pop(future), outcome
        if not pending or client.nthreads():
            worker_seen = time.monotonic()
        elif time.monotonic() - worker_seen > NO_WORKER_SECONDS:
            raise MachineError(f"No worker for {NO_WORKER_SECONDS} s. Start one with `dask worker {address}`.")


@contextmanager
def _connected(dask: Any, address: str) -> Iterator[Any]:
    remedy = f"Install distributed {dask.__version__} and the same Python on every machine."
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"'{address}' is not a scheduler's address: {error}. Write tcp://HOST:PORT.") from None
    except Exception:
        if _answers(dask, address):
            raise MachineError(f"What answers at {address} is no scheduler, or of another version. {remedy}") from None
        raise MachineError(f"No scheduler answers at {address}. Start one with `dask scheduler`.") from None
    try:
        # Dask sends its own objects between the two, and promises nothing across versions.
        versions = client.get_versions()
        for side in (versions["scheduler"], *versions["workers"].values()):
            if (theirs := side["packages"]["distributed"]) != dask.__version__:
                raise MachineError(f"The cluster at {address} has another version of Dask, {theirs}. {remedy}")
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _answers(dask: Any, address: str) -> bool:
    try:
        socket.create_connection(dask.comm.get_address_host_port(address), timeout=2).close()
    except (OSError, ValueError):
        return False
    return True


@contextmanager
def _silenced(dask: Any) -> Iterator[None]:
    """Dask logs pages of tracebacks for what we say in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings(action="ignore", category=dask.versions.VersionMismatchWarning):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
