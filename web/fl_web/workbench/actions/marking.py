"""Picking cells in the user's sheets, and saying what they are."""

from collections.abc import Callable

ACTIONS: tuple[Callable[..., None], ...] = ()
