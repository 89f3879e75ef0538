"""A teacher's folder of problems and exercises."""

from pathlib import Path

from fl_core import InputError
from fl_web.workbench.catalogue import check_course


def checked_course(folder: Path) -> Path:
    """The folder's full path, once its files are found sound."""
    if not folder.is_dir():
        raise InputError(
            f"There is no folder {str(folder)!r}. Name the folder of your problems and exercises."
        )
    check_course(folder)
    return folder.resolve()
