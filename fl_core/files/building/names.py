"""What the name of a layer or a block hints at. Geometry decides; a name only tips the balance."""

import re
import unicodedata
from functools import lru_cache

# A word with a dot before or after it must begin or end there.
_HINTS = {
    "other": """grid .axis .axes. .axe. achse raster .eje .eixo .assi. .osie. .osy. .оси. .ось. stramien
        轴 通り芯 .dim bemass .mass .cota cotation .quote wymiar размер 标注 寸法 .text .anno beschrift .note
        title .ttlb .border .frame. rahmen schriftfeld plankopf cartouche .cadre cajetin cartiglio carimbo
        .ramka рамка штамп 图框 図枠 viewport defpoints .site. .prop grundstuck parcel .plot. .road strasse
        parking fence .zaun .tree .roof .dach crane .kran furn mobel mobili meuble equip .eqpm machin maschin
        maquin macchin maszyn оборуд 设备 設備 .rack .regal .light leucht .elec .elek sprinkl drain .hvac
        .door .tur. .turen. .tuer .porte. .portes. puerta .porta. drzwi .двер .门""",
    "pillar": """column .col. .cols. pillar .post. .posts. stanchion stutze stuetze saule saeule pfeiler
        poteau pilier colonn pilar pilastr coluna kolom .slup .słup sloup pelare .soyle .søyle søjle oszlop
        kolon колон стойк 柱 기둥""",
    "wall": """wall wand waend mauer .mur pared parete pareti sciana sciany .sten .zed. .zdi. vagg .vegg
        .væg seina .fal. .falak duvar стен стін τοιχ 墙 牆 壁 벽 outline umriss kontur contour contorno
        perimet building gebaude gebaeude batiment edifici .hall. .halle.""",
}


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def hint(name: str) -> str:
    """Either "wall", "pillar", "other" for what is neither, or "" if the name says nothing."""
    words = "." + re.sub(r"[\W\d_]+", ".", _plain(name.rpartition("$")[2].rpartition("|")[2])) + "."
    found = [kind for kind, hints in _HINTS.items() if any(word in words for word in _plain(hints).split())]
    if "other" in found:
        return "other" if len(found) == 1 else ""
    return "wall" if "wall" in found else found[0] if found else ""
