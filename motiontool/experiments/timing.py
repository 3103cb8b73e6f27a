"""Where and when a job ran, and what that means for its times."""

from __future__ import annotations

import platform
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.experiments.batch import Job
from motiontool.experiments.job_store import digest


class Conditions(NamedTuple):
    """Under which a batch was timed. `uncompiled` holds the labels of the plug-ins that ran as Python."""

    processors: list[str]
    side_by_side: bool
    uncompiled: list[str]


def stamp(started: float) -> dict[str, Any]:
    """For the summary of a job that ends now. Results get shared, so a digest stands for the machine's name."""
    return {"processor": processor_name(), "machine": digest(platform.node()), "started": started, "ended": time.time()}


def conditions_of(jobs: Sequence[Job]) -> Conditions:
    stamps = [job.summary["stamp"] for job in jobs if job.summary]
    stamps.sort(key=lambda stamp: (stamp["machine"], stamp["started"]))
    side_by_side = any(
        earlier["machine"] == later["machine"] and later["started"] < earlier["ended"]
        for earlier, later in pairwise(stamps)
    )
    processors = sorted({stamp["processor"] for stamp in stamps})
    uncompiled = dict.fromkeys(job.spec.label for job in jobs if job.summary and not job.summary["compiled"])
    return Conditions(processors, side_by_side, list(uncompiled))


def processor_name() -> str:
    """`platform.processor` gives only the architecture on Linux and macOS."""
    name = ""
    with suppress(OSError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            name = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        elif found := re.search(r"^model name\s*:(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            name = found[1]
    return " ".join(name.split()) or platform.processor() or platform.machine()
