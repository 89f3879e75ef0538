"""The building from a DXF drawing: its floor, what is blocked, and its pillars.

`figures` flattens the drawing to lines. `gaps` closes doorways, `faces` finds what the lines then enclose,
and `outlines` picks the hall. `columns`, `steps` and `scale` complete the `survey`, which `reading` words.
"""

from fl_core.files.building.figures import is_drawing
from fl_core.files.building.reading import Building, NoOutline, read_building, with_building

__all__ = ["Building", "NoOutline", "is_drawing", "read_building", "with_building"]
