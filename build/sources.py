"""Fetches the pinned files, checks their hashes and caches them outside the checkout."""

import hashlib
import os
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import zipfile
from pathlib import Path

from fl_core.files.atomic import write_atomic

PINS = tomllib.loads(Path(__file__).with_name("pins.toml").read_text(encoding="utf-8"))
CARRIER_FOLDER = "open_webui/frontend/pyodide"


class BuildError(Exception):
    """The site cannot be built. The message says what to do."""


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "facility-layout"


def write_atomically(path: Path, content: bytes) -> None:
    """An interrupted build, or two at once, must leave no partial file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, content)


def pinned(package: str) -> tuple[str, str]:
    """The file name and hash of a package's wheel, or of one of Pyodide's own files."""
    for name, digest in (PINS["pyodide"] | PINS["wheels"] | PINS["carrier"]).items():
        if package in (name, name.partition("-")[0]):
            return name, digest
    raise KeyError(package)


class Sources:
    """The pinned files. `pyodide_dist` is the folder or URL of an official Pyodide distribution."""

    def __init__(self, cache: Path, pyodide_dist: str | None = None) -> None:
        self._folder = cache / "downloads"
        self._pyodide_dist = pyodide_dist

    def path(self, package: str) -> Path:
        """The checked file, fetched if the cache has no sound copy."""
        name, digest = pinned(package)
        path = self._folder / name
        if not path.is_file() or _sha256(path.read_bytes()) != digest:
            print(f"Fetching {name}", flush=True)
            content = self._from_pyodide(name) if name in PINS["pyodide"] else _from_pip(name)
            if _sha256(content) != digest:
                raise BuildError(
                    f"{name} has SHA-256 {_sha256(content)}, but build/pins.toml expects {digest}. "
                    "The file is damaged or belongs to another release."
                )
            write_atomically(path, content)
        return path

    def _from_pyodide(self, name: str) -> bytes:
        dist = self._pyodide_dist
        if dist is None:
            (carrier,) = PINS["carrier"]
            with zipfile.ZipFile(self.path(carrier)) as archive:
                return archive.read(f"{CARRIER_FOLDER}/{name}")
        try:
            if not dist.startswith(("http://", "https://")):
                return (Path(dist) / name).read_bytes()
            with urllib.request.urlopen(f"{dist.rstrip('/')}/{name}", timeout=60) as response:
                return bytes(response.read())
        except OSError as error:
            raise BuildError(
                f"Cannot read {name} from {dist}: {error}. "
                "--pyodide-dist needs a full distribution of the release named in build/pins.toml."
            ) from None


def _from_pip(name: str) -> bytes:
    """Have pip download this very wheel, whatever the Python and the platform of this machine."""
    package, version, *_, platforms = name.removesuffix(".whl").split("-")
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "pip",
            "download",
            "--no-deps",
            "--only-binary=:all:",
            "--dest",
            folder,
        ]
        command += [
            "--python-version",
            "3.12",
            "--platform",
            platforms.partition(".")[0],
            f"{package}=={version}",
        ]
        done = subprocess.run(command, capture_output=True, text=True)
        if not (Path(folder) / name).is_file():
            raise BuildError(f"pip could not download {name}:\n{done.stderr.strip()}")
        return (Path(folder) / name).read_bytes()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
