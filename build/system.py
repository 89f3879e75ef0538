"""Installs a package with the system's package manager: `python build/system.py PACKAGE`."""

import os
import shutil
import subprocess
import sys

INSTALLERS = {
    "apt-get": [["update"], ["install", "--yes", "--no-install-recommends"]],
    "dnf": [["install", "--assumeyes"]],
    "zypper": [["--non-interactive", "install"]],
    "pacman": [["--sync", "--noconfirm"]],
    "apk": [["add"]],
}


def install(package: str) -> bool:
    """Says whether it worked. Uses sudo unless run as root."""
    manager = next(filter(shutil.which, INSTALLERS), None)
    prefix = [] if manager is None or os.geteuid() == 0 else ["sudo"]
    if manager is None or not all(map(shutil.which, prefix)):
        return False
    print(f"Installing {package} with {manager}", flush=True)
    *preparations, installation = INSTALLERS[manager]
    for arguments in preparations:
        subprocess.run([*prefix, manager, *arguments])
    return subprocess.run([*prefix, manager, *installation, package]).returncode == 0


if __name__ == "__main__" and not install(sys.argv[1]):
    sys.exit(f"Install {sys.argv[1]} with your system's package manager, then try again.")
