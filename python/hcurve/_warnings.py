"""The package's warnings. Their text comes from Rust, so that the command says the same."""

from __future__ import annotations

import sys
import warnings


class GridWarning(UserWarning):
    """Warns that a call gave a result, but probably not the one that you meant. The message names the cause.

    The possible causes are these:

    - Values lay outside the grid's bounds, or lost their fractions on an axis that was fitted to a coarser type.
    - Rows with a null or NaN were put last.
    - Outliers have stretched an axis that you asked to be linear, or most points share a cell, so the order is poor.
    """

    __module__ = "hcurve"


class FileWarning(GridWarning):
    """A note or a warning from a call on files. The `hcurve` command prints the same text."""

    __module__ = "hcurve"


def warn(*messages: str | None, category: type[Warning] = GridWarning) -> None:
    """Gives each message that is not None as a warning, at the place of the nearest caller outside the package."""
    for message in filter(None, messages):
        frame, level = sys._getframe(), 1
        while frame.f_back is not None and frame.f_globals.get("__package__") == "hcurve":
            frame, level = frame.f_back, level + 1
        warnings.warn(message, category, stacklevel=level)
