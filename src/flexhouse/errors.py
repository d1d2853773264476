"""The error that users are meant to read, and helpers that word it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A fault in a config or an input file. The message names the place and the mend."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """Suggest the choice closest to a misspelt word, or list the choices if none is close."""
    options = sorted(choices)
    close = get_close_matches(word.lower(), options, n=1, cutoff=0.6)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(options)}."
