"""Projects in format 2, and hand-ins, open whole in every later release. Never edit format-2/."""

import json
from pathlib import Path

from fl_web.workbench import coursework, project

from tests.promises.test_stored_files import assert_kept

STORED = Path(__file__).with_name("format-2")


def test_a_project_with_several_problems():
    content = (STORED / "project.json").read_bytes()
    opened = project.load(content)
    assert_kept(json.loads(content), json.loads(project.dump(opened)))
    hall, bays, fresh = opened.others
    assert hall.base.aisles.existing and bays.draft.errors and fresh.sheets.snug


def test_a_hand_in():
    content = (STORED / "hand-in.json").read_bytes()
    assert_kept(json.loads(content), coursework.load(content).to_dict())
