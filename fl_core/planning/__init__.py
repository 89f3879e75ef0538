"""The case for moving: what a layout saves against today's, what the move costs, and how much to move."""

from fl_core.planning.case import Case, Move, case_for
from fl_core.planning.frontier import alternatives, recommended, search_alternatives
from fl_core.planning.today import todays_layout, with_today
from fl_core.planning.wording import case_lines, payback_text

__all__ = [
    "Case",
    "Move",
    "alternatives",
    "case_for",
    "case_lines",
    "payback_text",
    "recommended",
    "search_alternatives",
    "todays_layout",
    "with_today",
]
