"""Finds Chromium for the browser tests and benchmarks. `python -m build.chromium` installs it if need be."""

import os
import shutil
import sys

from build.system import install

NAMES = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable"),
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
FLAGS += ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]
"""With these, no name resolves but this machine's."""
ADVICE = "Install Chromium or Google Chrome, or name its program in the environment variable CHROMIUM."


def find_chromium() -> str | None:
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


if __name__ == "__main__" and not (find_chromium() or (install("chromium") and find_chromium())):
    sys.exit(ADVICE)
