"""`python -m fl_core` is the `facility-layout` command."""

import sys

from fl_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
