"""The work in the browser's storage.

Each own problem has a key of its own, which is its slot. So an edit rewrites only that problem, a damaged
entry costs no other, and two tabs do not write away each other's problems.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from fl_core import InputError
from fl_web.runtime.host import Host
from fl_web.workbench import coursework, project
from fl_web.workbench.coursework import Coursework
from fl_web.workbench.document import OWN
from fl_web.workbench.project import Project

T = TypeVar("T")
Parts = dict[str, Project | Coursework]

SHOWN = "project"
"""What was on show, and the layouts kept of listed problems. In format 1 it held everything."""
COURSEWORK = "coursework"
UNREADABLE = "unreadable-project"


class Storage:
    """`fault` says why some entry could not be read. A copy of that entry is then under `UNREADABLE`."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._saved: Parts = {}
        self.fault = ""

    def restore(self, first_visit: Callable[[], Project]) -> Project:
        stored = {
            key: part
            for key in self._host.stored_keys()
            if key.startswith(OWN) and (part := self._read(key, project.load))
        }
        work = self._read(COURSEWORK, coursework.load) or Coursework()
        shown = self._read(SHOWN, project.load) or first_visit()
        self._saved = {**stored, COURSEWORK: work, SHOWN: shown}
        rest, owned = shown.split()
        owned |= stored
        state = owned[shown.state.slot].state if shown.state.slot else shown.state
        others = tuple(part.state for part in owned.values() if part.state is not state)
        kept = (*rest.kept, *(k for part in owned.values() for k in part.kept))
        return Project(state, others, kept, shown.exercise, work)

    def save(self, now: Project) -> None:
        """Write what has changed. Problems come first, since `SHOWN` may hold their only copy until then."""
        parts = _parts(now)
        for key in self._saved.keys() - parts.keys():
            self._host.save(key, None)
            self._saved.pop(SHOWN, None)  # Another tab may have left a copy of that problem there.
        for key, part in parts.items():
            if part != self._saved.get(key):
                text = project.dump(part) if isinstance(part, Project) else json.dumps(part.to_dict())
                self._host.save(key, text)
        self._saved = parts

    def note(self, now: Project) -> None:
        """Take it that all of this is stored."""
        self._saved = _parts(now)

    def merged(self, now: Project, key: str) -> Project:
        """The project with what another tab has stored under this key. What is on show is each tab's own."""
        if key == COURSEWORK:
            return replace(now, coursework=self._read(key, coursework.load) or now.coursework)
        if key == SHOWN and (part := self._read(key, project.load)):
            owned = (k for k in now.kept if k.place.startswith(OWN))
            return replace(now, kept=(*part.split()[0].kept, *owned))
        if not key.startswith(OWN):
            return now
        part = self._read(key, project.load)
        others = tuple(state for state in now.others if state.slot != key)
        kept = (*(k for k in now.kept if k.place != key), *(part.kept if part else ()))
        if part and key == now.state.slot:
            return replace(now, state=part.state, kept=kept)
        return replace(now, others=(*others, part.state) if part else others, kept=kept)

    def _read(self, key: str, load: Callable[[str], T]) -> T | None:
        text = self._host.load(key)
        try:
            return load(text) if text else None
        except InputError as error:
            self.fault = str(error)
            self._host.save(UNREADABLE, text)
            return None


def _parts(now: Project) -> Parts:
    rest, owned = now.split()
    return {**owned, COURSEWORK: now.coursework, SHOWN: rest}
