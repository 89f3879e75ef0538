"""Child processes that hear Ctrl-C."""

import signal


def as_in_a_terminal():
    """For `preexec_fn`: a shell's background jobs, and their children, ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
