"""A case in words, the same for the command line, the page and the reports."""

from fl_core.model.units import per_period
from fl_core.planning.case import Case

_PLURALS = ("year", "quarter", "month", "week", "day", "shift", "hour")
_LISTED = 30


def amount(value: float, unit: str | None = None) -> str:
    figure = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{figure} {unit}" if unit else figure


def periods(count: float, period: str | None) -> str:
    figure = f"{count:,.0f}" if count >= 100 else f"{count:.1f}" if count >= 0.95 else f"{count:.2g}"
    if period and period not in _PLURALS:
        return f"{figure} periods ({period})"
    figure = figure.removesuffix(".0")
    return f"{figure} {period or 'period'}{'s' * (figure != '1')}"


def payback_text(case: Case) -> str:
    """The payback time with its unit, or why there is none."""
    if not case.moves and not case.moving_cost:
        return "nothing moves"
    if case.saving <= 0:
        return "never"
    if case.payback is None:
        return "no moving costs given"
    return periods(case.payback, case.result.problem.units.period) if case.payback else "at once"


def case_lines(case: Case) -> list[tuple[str, str]]:
    """Each finding under its title."""
    problem = case.result.problem
    units, names = problem.units, [move.name for move in case.moves]
    listed = ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)
    return [
        ("Distance", _change(*case.distance, _rate(units.length, case))),
        ("Handling cost", _change(*case.handling, _rate(units.money, case))),
        ("Moves", f"{len(names)} of {len(problem.departments)} departments{': ' * bool(names)}{listed}"),
        ("Moving cost", f"{amount(case.moving_cost, units.money)}, once" if case.priced else "not given"),
        ("Payback", payback_text(case)),
        *(("Note", note) for note in _notes(case)),
    ]


def _rate(unit: str | None, case: Case) -> str:
    return per_period(unit, case.result.problem.units) or "per period"


def _change(today: float, after: float, unit: str) -> str:
    if abs(today - after) <= 1e-9 * today:
        return f"{amount(today, unit)}, as today"
    share = f" ({abs(1 - after / today):.1%})" if today else ""
    verb = "saves" if after < today else "adds"
    return f"{verb} {amount(abs(today - after), unit)}{share}, from {amount(today)} to {amount(after)}"


def _notes(case: Case) -> list[str]:
    notes = []
    if case.new:
        notes.append(
            f"New, and counted in today's figures as if already there: {', '.join(case.new[:_LISTED])}."
        )
    if broken := [v for v in case.today.violations if not set(v.departments) & set(case.new)]:
        more = f" (and {len(broken) - 1} more)" * (len(broken) > 1)
        notes.append(f"Today's layout breaks a rule: {broken[0].message.rstrip('.')}{more}.")
    if not case.result.feasible:
        notes.append("The new layout is infeasible, so it cannot be built as it is.")
    if case.priced and (free := [move.name for move in case.moves if not move.cost]):
        notes.append(f"No moving cost is given for: {', '.join(free[:_LISTED])}.")
    return notes
