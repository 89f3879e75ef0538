"""The units of length, and how figures are labelled with their units."""

from fl_core.model.parts import Units

METRES = {
    "mm": 0.001,
    "cm": 0.01,
    "dm": 0.1,
    "m": 1.0,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
}
_WORDS = {
    "mm": "millimetre millimetres millimeter millimeters мм",
    "cm": "centimetre centimetres centimeter centimeters zentimeter см",
    "dm": "decimetre decimetres decimeter decimeters",
    "m": "metre metres meter meters metro metros metri mètre mètres mtr м",
    "km": "kilometre kilometres kilometer kilometers км",
    "in": 'inch inches zoll " ″',
    "ft": "foot feet pies ' ′",
    "yd": "yard yards yds",
}
_SYMBOLS = {word: symbol for symbol, words in _WORDS.items() for word in (symbol, *words.split())}


def length_unit(text: str | None) -> str | None:
    """The key in `METRES` of a unit such as "Metres" or "ft."; None if it is no known length."""
    return _SYMBOLS.get((text or "").strip().removesuffix(".").lower())


def factor(source: str, target: str) -> float:
    """What turns a length in one of `METRES` into a length in another."""
    return float(f"{METRES[source] / METRES[target]:.15g}")


def area_unit(units: Units) -> str | None:
    return units.length and f"{units.length}²"


def per_period(unit: str | None, units: Units) -> str | None:
    """A rate, such as "EUR/year". Without `unit` it is "per year"."""
    if not units.period:
        return unit
    return f"{unit}/{units.period}" if unit else f"per {units.period}"


def headed(title: str, unit: str | None) -> str:
    """A heading such as "Width (m)"."""
    return f"{title} ({unit})" if unit else title
