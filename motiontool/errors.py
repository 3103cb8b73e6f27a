"""What the library raises and warns about."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, option or argument cannot be used. The message gives the cause and the remedy."""


class InputTypeError(InputError, TypeError):
    """An argument has the wrong type."""


class InputWarning(UserWarning):
    """The input can be read, but may not be what the user thinks it is."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or failing that all of them."""
    import difflib

    choices = list(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."
