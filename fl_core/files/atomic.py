"""Writes files whole or not at all."""

import os
import secrets
from pathlib import Path

from fl_core.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if writing there would fail later."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only. Choose another name.")
        if not _is_stream(target):
            scratch = _scratch(target.resolve())
            scratch.touch(exist_ok=False)
            scratch.unlink()
    except OSError as error:
        raise _refusal(path, error) from None


def write_atomic(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    scratch = _scratch(target := Path(path).resolve())
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        try:
            scratch.write_bytes(data)
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error) from None


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


def _scratch(target: Path) -> Path:
    return target.parent / f".{target.name[:80]}.{secrets.token_hex(4)}.tmp"


def _refusal(path: str | os.PathLike[str], error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(
            f"Cannot write {path}: its folder does not exist. Create it, or choose another path."
        )
    return InputError(
        f"Cannot write {path}: {error.strerror}. Close it if it is open, or choose another path."
    )
