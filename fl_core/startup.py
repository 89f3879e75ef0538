"""Lets Ctrl-C end the command quietly while it is still importing. The package imports this module first.

A program that uses the library keeps its own handling of Ctrl-C.
"""

import os
import signal
import sys


def _leave(*_: object) -> None:
    os._exit(130)


def _is_command() -> bool:
    program = os.path.basename(sys.argv[0]) if sys.argv else ""
    if program == "-m":  # Python is still looking for the module that it is to run
        return sys.orig_argv[-len(sys.argv)] in ("fl_core", "-mfl_core")
    return program in ("facility-layout", "facility-layout.exe")


def started() -> None:
    """From now on Ctrl-C raises `KeyboardInterrupt`, so that a command can keep its work."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
