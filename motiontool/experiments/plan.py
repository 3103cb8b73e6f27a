"""Turns what the user asked for into clips and SPECs, all checked before any long work starts."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from collections.abc import Sequence as Items
from itertools import islice, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from motiontool.analysis.pipeline import require_length
from motiontool.analysis.provenance import Fingerprint
from motiontool.analysis.sources import open_fields
from motiontool.core.outside import CLIP_PLACEHOLDER, Outside
from motiontool.errors import CombinationError, InputError, warn
from motiontool.experiments.experiment import MAX_SWEEP, Experiment, Request, read_experiment
from motiontool.experiments.labels import labels_of
from motiontool.experiments.vector_files import specs_of
from motiontool.io.clips.discovery import clips_in
from motiontool.io.clips.sequence import Sequence, open_sequence
from motiontool.io.results.vector_reader import summary_of
from motiontool.search import registry
from motiontool.search.plugins.source import PluginSource
from motiontool.search.spec import Spec, overrides_of, parse_spec

# These can change what a file of vectors means.
READING_SETTINGS = ("block", "distance", "filter", "refs", "obmc")


class Clip(NamedTuple):
    """`sequence` has been closed again; it tells the clip's format and length."""

    label: str
    reading: dict[str, Any]
    sequence: Sequence
    checksum: int


class Plan(NamedTuple):
    clips: list[Clip]
    specs: list[Spec]
    plugins: tuple[PluginSource, ...]
    inputs: list[Path]
    vector_paths: Mapping[tuple[str, str], list[Path]] = {}  # By the labels of a clip and a SPEC.


def make_plan(
    inputs: Items[str | Request],
    algorithms: Items[str],
    default_algorithms: Items[str],
    reading: dict[str, Any],
    options: dict[str, Any],
    plugins: tuple[PluginSource, ...] = (),
    default_options: dict[str, Any] | None = None,
    vectors: Items[Outside] = (),
) -> Plan:
    """Flags beat an experiment file's shared tables, and a sequence's or a SPEC's own settings beat both."""
    files = [Path(name) for name in inputs if isinstance(name, str) and name.lower().endswith(".toml")]
    if len(files) > 1:
        raise InputError(f"{files[0]} and {files[1]} are both experiment files. Give one, or merge them.")
    experiment = read_experiment(files[0]) if files else Experiment([], [], {}, {})
    requests = [
        request
        for name in inputs
        for request in (
            [name]
            if isinstance(name, Request)
            else experiment.requests
            if Path(name) in files
            else [Request(name, None, {})]
        )
    ]
    if not requests:
        raise InputError(f"{files[0]} names no sequence. Add a [[sequence]] with a path, or name clips after it.")
    fixed, sweep = _split_sweep(options)
    fixed = {**(default_options or {}), **experiment.options, **fixed}
    specs = _swept(algorithms or experiment.algorithms or default_algorithms, fixed, sweep)
    specs += specs_of(vectors, fixed, [spec.label for spec in specs])
    _warn_of_unswept(vectors, sweep)
    farthest = max(specs, key=lambda spec: abs(spec.settings.distance))
    clips = _open_clips(requests, {**experiment.reading, **reading}, farthest)
    used = {(clip.label, spec.label): _vector_paths(spec, clip, clips) for clip in clips for spec in specs}
    paths = [path for group in (*(clip.sequence.paths for clip in clips), *used.values(), files) for path in group]
    return Plan(clips, specs, plugins, [*paths, *(Path(plugin.main.file) for plugin in plugins)], used)


def _vector_paths(spec: Spec, clip: Clip, clips: list[Clip]) -> list[Path]:
    """Opening outside vectors shows up most of their faults."""
    if not spec.outside:
        return []
    if path := spec.outside.path:
        if len(clips) > 1 and CLIP_PLACEHOLDER not in str(path):
            raise InputError(
                f"{path} can belong to only one of the {len(clips)} clips. Put {CLIP_PLACEHOLDER} into its name, "
                f"as in --vectors 'mine/{CLIP_PLACEHOLDER}.csv', and each clip's name takes that place."
            )
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is a pipe, but each job reads it anew. Save it to a file first.")
    with open_fields(spec.for_clip(clip.label), clip.sequence) as source:
        return source.paths


def _split_sweep(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The options that have one value, and those that have several."""
    fixed, sweep = {}, {}
    for name, given in options.items():
        values = [given]
        if given and isinstance(given, tuple | list):
            values = list(dict.fromkeys(part.strip() for item in given for part in str(item).split(",")))
        if len(values) > 1:
            sweep[name] = values
        else:
            fixed[name] = values[0]
    return fixed, sweep


def _swept(lists: Items[str], fixed: dict[str, Any], sweep: dict[str, list[str]]) -> list[Spec]:
    """Every SPEC with every combination of the values that it does not set itself."""
    named = _named(lists)
    axes = {
        text: [[f":{name}={value}" for value in sweep[name]] for name in sweep if name not in overrides_of(text)]
        for text in named
    }
    if sweep and sum(prod(map(len, own)) for own in axes.values()) > MAX_SWEEP:
        raise InputError(f"The searches and their options make over {MAX_SWEEP} combinations. List fewer values.")
    specs = {}
    for text, is_optional in named.items():
        for overrides in product(*axes[text]):
            label = text + "".join(overrides)
            try:
                specs[label] = parse_spec(label, fixed)
            except CombinationError as error:
                if not is_optional:
                    raise
                warn(f"Left out: {error}")
    return list(specs.values())


def _named(lists: Items[str]) -> dict[str, bool]:
    """Each SPEC, and whether only `all` has brought it in."""
    named: dict[str, bool] = {}
    for text in filter(None, (item.strip() for items in lists for item in items.split(","))):
        if text.lower() == "all":
            for entry in registry.entries():
                named.setdefault(entry.name, True)
        else:
            named[text] = False
    if not named:
        raise InputError("No search is named. Give -a with a list such as fs,ds, or -a all.")
    return named


def _warn_of_unswept(files: Items[Outside], sweep: Collection[str]) -> None:
    """A file was made with one value, and the first of several would be a guess."""
    for file in files:
        if file.path and not summary_of(file.path):
            for name in sorted(set(sweep) & set(READING_SETTINGS)):
                warn(
                    f"--{name} has several values, so {file.path} is read without it. If the file needs one, "
                    f"give --{name} that value, and the others in the SPECs, as in -a fs:{name}=VALUE."
                )


def _open_clips(requests: list[Request], shared: dict[str, Any], farthest: Spec) -> list[Clip]:
    distinct: dict[object, Request] = {}
    for request in requests:
        for path in clips_in(request.path):
            name = request.name and (request.name if path == request.path else f"{request.name}/{Path(path).stem}")
            reading = {**shared, **request.reading}
            distinct.setdefault((os.path.realpath(path), name, repr(reading)), Request(path, name, reading))
    labels = labels_of([(request.path, request.name) for request in distinct.values()])
    return [
        Clip(label, request.reading, *_opened(request, farthest))
        for label, request in zip(labels, distinct.values(), strict=True)
    ]


def _opened(request: Request, farthest: Spec) -> tuple[Sequence, int]:
    path = Path(request.path)
    if request.path == "-" or (os.path.exists(path) and not (path.is_file() or path.is_dir())):  # noqa: PTH110
        raise InputError(f"{request.path} is a pipe, but each search reads the clip anew. Save it to a file first.")
    with open_sequence(request.path, **request.reading) as sequence:
        # Reading the first frames shows up a wrong depth, and a compressed clip that is too short.
        fingerprint = Fingerprint()
        count = len([fingerprint.add(frame) for frame in islice(sequence, abs(farthest.settings.distance) + 1)])
        require_length(sequence, count, farthest)
        return sequence, fingerprint.value
