"""What the library raises and warns about."""

import warnings
from collections.abc import Iterable

# Starts the name of every module that a plug-in's file brings.
PLUGIN_PACKAGE = "motiontool_plugin_"


class InputError(ValueError):
    """A file, option or argument cannot be used. The message gives the cause and the remedy."""


class InputTypeError(InputError, TypeError):
    """An argument has the wrong type."""


class CombinationError(InputError):
    """A search cannot work with one of the settings."""


class PluginError(InputError):
    """A user's search raised an exception, which is this one's cause."""


class MachineError(Exception):
    """The machine or the cluster failed, through no fault of the input."""


class InputWarning(UserWarning):
    """The input can be read, but may not be what the user thinks it is."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or failing that all of them."""
    import difflib

    choices = list(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."


def plugin_error(error: BaseException, *files: str) -> PluginError:
    """One message for a plug-in's exception, with the last line of its files that ran."""
    import traceback

    ran = [(frame.f_code.co_filename, line, frame.f_globals) for frame, line in traceback.walk_tb(error.__traceback__)]
    places = [
        (file, line) for file, line, scope in ran if file in files or PLUGIN_PACKAGE in str(scope.get("__name__"))
    ]
    places += (
        [(error.filename, error.lineno or 0)]
        if isinstance(error, SyntaxError) and error.filename and error.filename in files
        else []
    )
    file, line = places[-1] if places else (files[0], 0)
    cause = error.msg if isinstance(error, SyntaxError) else str(error).rstrip(".")
    place = f"{file}, line {line}" if line else file
    return PluginError(f"{place}: {type(error).__name__}: {cause}. Correct the plug-in and run again.")


def machine_fault(error: Exception) -> str:
    """The cause and the remedy of a failure that is not the input's."""
    if isinstance(error, MemoryError):
        return "out of memory. Try --crop, or a smaller --range or --distance."
    if isinstance(error, OSError):
        place = f" ({error.filename})" if error.filename else ""
        suspect = "its permissions" if isinstance(error, PermissionError) else "the disk and its free space"
        return f"{error.strerror or error}{place}. Check {suspect}, then run again."
    return str(error) if isinstance(error, MachineError) else " ".join(f"{type(error).__name__}: {error}".split())


def missing_extra(subject: str, library: str, extra: str) -> InputError:
    return InputError(f'{subject} needs {library}. Install it with: pip install "motiontool[{extra}]"')
