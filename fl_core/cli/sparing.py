"""No command replaces a file that it reads."""

import argparse
import os
from pathlib import Path

from fl_core.errors import InputError

# The arguments, of any command, that name files to read.
_INPUTS = ("problem", "files", "read_with", "layout", "initial", "today", "choices", "building")


def named_files(arguments: argparse.Namespace, *names: str) -> list[str]:
    """The file names in those of these arguments that the command has."""
    values = (getattr(arguments, name, None) or [] for name in names)
    return [str(path) for value in values for path in (value if isinstance(value, list) else [value])]


def check_spares(path: str, arguments: argparse.Namespace) -> None:
    """Refuse to write over one of the command's inputs, under whatever name or link it goes."""
    if any(_is_same(path, source) for source in named_files(arguments, *_INPUTS)):
        raise InputError(f"{path} is one of the files to read, and would be lost: choose another name.")


def _is_same(path: str, source: str) -> bool:
    try:
        if Path(path).resolve() == Path(source).resolve():
            return True
        read = os.fstat(0) if source == "-" else Path(source).stat()
        return Path(path).is_file() and os.path.samestat(Path(path).stat(), read)
    except (OSError, ValueError):
        return False
