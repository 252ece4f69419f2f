"""Exceptions and warnings."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """A run failed, as when it finds no equilibrium or the disk is full."""


class InputError(Error, ValueError):
    """Bad input. The message gives the place, the problem and the cure."""


class DowndragWarning(UserWarning):
    """Something that is allowed, but bears on how far the results can be trusted."""


def warn(messages: Iterable[str]) -> None:
    """Blames the line that called the caller."""
    for message in messages:
        warnings.warn(message, DowndragWarning, stacklevel=3)
