"""Checks the given sites of a problem."""

from fl_core.model.parts import Statement
from fl_core.model.values import check_names


def validate_sites(problem: Statement) -> None:
    """Raise `InputError` at the first inconsistency."""
    check_names("Site", (site.name for site in problem.sites))
