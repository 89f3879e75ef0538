"""What a heading means, in several languages and whatever its case, accents and units."""

import functools
import re
import unicodedata
from collections.abc import Collection

# Phrases are folded (see `words_of`), and hold none of the filler words.
_VOCABULARY = {
    "name": """department, departments, dept, depts, dep, name, names, facility, facilities, machine,
        machines, activity, activities, work center, work centre, workcenter, workstation, work station,
        station, room, cell, zone, shop, section, resource, cost center, cost centre, activity area,
        abteilung, abteilungen, bereich, maschine, arbeitsplatz, betriebsmittel, departamento,
        departamentos, depto, nombre, seccion, actividad, maquina, departement, atelier, service, nom,
        poste, reparto, nome, setor, afdeling, naam, bolum, departman, dzial, nazwa, departemen, nama,
        отдел, цех, участок, название, 部门, 部門, 名称, 作业单位""",
    "code": """code, id, no, nr, number, num, n, index, letter, symbol, abbreviation, abbr, key, nummer,
        kurzel, codigo, numero, kode, kod, код, 编号""",
    "description": """description, function, label, bezeichnung, beschreibung, descripcion, descricao,
        designation, descrizione""",
    "area": """area, areas, size, space, floor area, floor space, floorspace, footprint, square feet,
        square footage, square meters, square metres, minimum area, min area, maximum area, max area,
        total area, surface area, flache, flaeche, flachenbedarf, grundflache, superficie, surface,
        aire, oppervlakte, oppervlak, alan, powierzchnia, luas, площадь, 面积, 面積, 면적,
        dien tich, yta, areal, pinta ala, plocha, terulet, suprafata, площа""",
    "length": """length, lenght, len, lange, laenge, largo, longitud, longueur, lunghezza, comprimento,
        lengte, uzunluk, dlugosc, panjang, длина, 长, 长度, 長さ, 길이, long, chieu dai, dai,
        langd, laengde, længde, lengde, pituus, delka, dlzka, hossz, hosszusag, lungime, довжина, μηκος,
        size x, x size, dim x, dx""",
    "width": """width, breadth, breite, ancho, anchura, largeur, larghezza, largura, breedte, genislik,
        szerokosc, lebar, ширина, 宽, 宽度, 幅, 너비, 폭, wide, chieu rong, rong, bredd, bredde,
        leveys, sirka, szelesseg, latime, πλατος, size y, y size, dim y, dy""",
    "height": """height, depth, hohe, hoehe, tiefe, alto, altura, hauteur, profondeur, altezza, hoogte,
        высота""",
    "dimensions": "dimensions, dimension, l x w, length x width, abmessungen, dimensiones, medidas",
    "max_aspect": """max aspect, maximum aspect, aspect, aspect ratio, max aspect ratio, maximum aspect
        ratio, aspect limit, aspect ratio limit, max ratio, seitenverhaltnis""",
    "aspect_bound": "aspect ratio lb, aspect ratio ub",
    "min_side": """min side, minimum side, min side length, minimum side length, min width, minimum width,
        min length, minimum length, shortest side, mindestbreite""",
    "x": "x, x0, x1, left, x min, xmin, min x, x left, lower left x, x coordinate, x position",
    "y": "y, y0, y1, bottom, y min, ymin, min y, y bottom, lower left y, y coordinate, y position",
    "right": "x2, right, x max, xmax, max x, x right, upper right x",
    "top": "y2, top, y max, ymax, max y, y top, upper right y",
    "centre_x": "cx, centre x, center x, centroid x, x centre, x center, x centroid",
    "centre_y": "cy, centre y, center y, centroid y, y centre, y center, y centroid",
    "io_points": "i o points, io points",
    "from": """from, source, origin, src, start, sender, von, quelle, de, desde, origen, origem,
        origine, depart, da, van, nereden, kaynak, z, od, dari, asal, из, от, откуда, 从, 起点""",
    "to": """to, target, destination, dest, dst, end, sink, receiver, nach, zu, ziel, senke, a, hacia,
        hasta, destino, para, vers, arrivee, destinazione, naar, nereye, hedef, do, ke, tujuan, в, куда,
        到, 至, 终点""",
    "amount": """amount, flow, flows, volume, quantity, qty, trips, loads, moves, demand, units,
        frequency, weight, pallets, intensity, traffic, count, value, score, production, production
        volume, production quantity, production rate, flow volume, unit loads, menge, fluss,
        materialfluss, transporte, fahrten, anzahl, stuckzahl, bedarf, wert, cantidad, flujo, volumen,
        viajes, demanda, valor, flux, quantite, debit, trajets, quantita, flusso, viaggi, quantidade,
        fluxo, viagens, aantal, hoeveelheid, miktar, akis, ilosc, przeplyw, jumlah, aliran, объем,
        количество, поток, 流量, 数量, 物流量""",
    "rating": """rating, relationship, relation, closeness, closeness rating, rel, grade, bewertung,
        beziehung, relacion, proximidad""",
    "product": """product, products, part, parts, item, component, job, sku, produkt, teil, artikel,
        producto, pieza, produit, piece, prodotto, produto, urun, produk, изделие, 产品""",
    "routing": """routing, routings, route, sequence, process sequence, processing sequence, operation
        sequence, production sequence, sequence operations, routing sequence, process route, process
        flow, flow sequence, flow path,
        pair, pairs, department pair, path, steps, operations, arbeitsfolge, arbeitsplan, reihenfolge,
        ablauf, ruta, secuencia, gamme, sequenza, ciclo, roteiro, sequencia, rota, urutan, маршрут,
        工艺路线""",
    "step": "step, op, operation, seq, stage, schritt, arbeitsgang, paso, operacion, etape, fase",
    "batch": """batch, batch size, lot, lot size, load size, unit load, unit load size, transfer batch,
        transfer batch size, container size, losgrosse, losgroesse, los, lote, tamano lote, tamano de
        lote, tamano del lote, taille de lot, taille du lot, lotto""",
    "factor": """load factor, factor, bulk factor, equivalence factor, equivalent factor, equivalency
        factor, handling factor, weight factor, faktor, facteur""",
    "unit_cost": """unit cost, unit costs, cost, costs, variable cost, variable costs, operating cost,
        running cost, cost rate, transport cost, variable kosten, move cost unit, handling cost, kosten,
        kostensatz, costo, coste, costo unitario, cout, cout unitaire, custo""",
    "system": """system, handling system, device, handling device, equipment, handling equipment,
        handling, vehicle, mode, transport, transportmittel, fordermittel, equipo""",
    "metric": "metric, distance metric, distance measure, metrik, metrica",
    "distance": "distance, distances, entfernung, distanz, distancia",
    "total": """total, totals, sum, sums, subtotal, sub total, grand total, row total, column total, row
        sum, column sum, total from, total to, total out, total flow, total trips, sum out, inflow,
        outflow, summe, gesamt, gesamtsumme, insgesamt, gesamtergebnis, suma, totales, total general,
        somme, totaux, totale, somma, soma, totaal, som, toplam, razem, итого, всего, сумма, 合计, 总计, 合計,
        σ, average, mean, tcr""",
    "note": """note, notes, comment, comments, remark, remarks, reason, reasons, bemerkung, notas,
        observaciones""",
    "site": """site, location, bay, position, slot, place, spot, standort, platz, stellplatz, ubicacion,
        emplacement""",
    "sites": "sites, allowed sites, allowed site, allowed locations, allowed bays, pinned site, pinned to",
    "existing_site": """existing site, current site, present site, current location, existing location,
        present location, current bay""",
    "pillar": "pillar, pillars, column, columns, post, stutze, saule, pilar, poteau",
    "move_cost": "moving cost, relocation cost, cost to move, umzugskosten",
    "dock": "dock, docks",
    "blocked": "blocked, blocked area, obstacle",
    "keep": "keep",
    "apart_from": "apart from, away from",
    "parent": "parent, inside",
    "io_length": "io along length, i o along length, io x, i o x",
    "io_width": "io along width, i o along width, io y, i o y",
}
# Headings that are spelt as their roles are.
_OWN = """setting pose wall group move_cost fixed_cost from_point to_point point_name known_cost published
    covers_x covers_y pin_x pin_y pin_width pin_height pin_pose existing_x existing_y existing_pose
    separate_doors door_count door_cost door_sides forbidden_sides existing_width existing_height
    start_x start_y end_x end_y load aisle_width diameter"""
_ROLES = {
    " ".join(phrase.split()): role for role, phrases in _VOCABULARY.items() for phrase in phrases.split(",")
} | {role.replace("_", " "): role for role in _OWN.split()}
_FILLER = re.compile(
    r"of|the|in|en|required|requirements?|needed|req|material|(?:dai|week|month|year|hour)ly|annual"
    r"|m|m2|[cm]m2?|ft|ft2|sq|sqm|sqft|qm|sf|feet|meters|metres|kg|t|tons|pcs|requerida|necesaria|semanal|mensual"
)
_PER = re.compile(r"\b(?:per|pro|por|par|je)\b")
_PER_LOAD = re.compile(
    r"(?:units|parts|pieces|pcs|items|qty|quantity) ?(?:per|/) ?(?:unit )?(?:load|trip|batch|pallet)"
)
_PER_TIME = re.compile(r"(?:parts|pieces|pcs|items|products|jobs) ?(?:per|/) ?\w")
_OF_ANOTHER_THING = re.compile(
    "scrap|safety|growth|yield|efficiency|utili[sz]ation|cost|price|time|setup|door"
)
_FLOOR_WORDS = re.compile("floor|building|plant|hall|site|halle|gebaude|planta|nave|batiment")
_OF_WHAT = ("name", "product", "step")
# What a title says a chart holds, in the order in which they are tried.
_TOPICS = {
    "costs": r"\bcost(?!s? cent)|kosten(?!stelle)|\bcouts?\b|custo\b|стоимост",
    "devices": r"device|equipment|handling systems?|vehicle|transportmittel|fordermittel|equipo",
    "flows": r"flow|trips|loads|volume|fluss|menge|flujo|flux|viajes|relationship",
    "distances": r"distan[cz]|entfernung|afstand|odleglos|jarak|mesafe|расстоян|距离|^dist$",
}


def words_of(text: str) -> list[str]:
    """Its words, in lower case and without accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold().replace("ł", "l").replace("ı", "i")
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters)


def role_of(value: str | float | None) -> str | None:
    """What a column under this heading holds, if it is a heading."""
    return _role(value) if isinstance(value, str) and len(value) <= 80 else None


@functools.lru_cache(maxsize=1 << 14)
def _role(text: str) -> str | None:
    if text in ("#", "∑"):
        return "code" if text == "#" else "total"
    if text[:1] in "=+@":
        return None
    if _PER_LOAD.match(text.casefold()):
        return "batch"
    if _PER_TIME.match(text.casefold()):
        return "amount"
    if role := _ROLES.get(" ".join(words_of(text))):
        return role
    if re.search(r"\b(?:cent(?:er|re|roid))\b", text.casefold()) and (axis := text[0].casefold()) in "xy":
        return f"centre_{axis}"
    bare = " ".join(words_of(re.split(r"[(\[/,]", text)[0]))
    words = [word for word in _PER.split(bare)[0].split() if not _FILLER.fullmatch(word)]
    if not words:
        return "area" if re.fullmatch(r"m2|ft2|qm|sq ?(?:ft|m)", " ".join(words_of(text))) else None
    return _ROLES.get(" ".join(words)) or _compound(words)


def _compound(words: list[str]) -> str | None:
    """Such as "From department", "Part no", "Number of trips" and "Step 2"."""
    for cut in range(1, min(len(words), 4)):
        first, second = _ROLES.get(" ".join(words[:cut])), _ROLES.get(" ".join(words[cut:]))
        if first == "step" and words[cut].isdigit():
            return "step"
        if first in ("from", "to") and second in ("name", "code", "area") and len(words[0]) > 1:
            return first
        if first in ("product", "step", "system", "dock", "site", "pillar") and second in (
            "name",
            "code",
            "description",
        ):
            return first
        if first == "site" and second in ("area", "x", "y"):
            return second
        if first in ("from", "to") and second == "site" and len(words[0]) > 1:
            return first
        if first in _OF_WHAT and second not in (None, "total", "product"):
            return second if len(words[cut]) > 1 else None
        if first in ("code", "amount", "batch") and second == "amount":
            return "batch" if first == "batch" else second
    return None


def role_within(text: str, wanted: Collection[str]) -> str | None:
    """One of the `wanted` roles, if a heading with more words names it, as "Relative bulk factor" does."""
    words = _PER.split(" ".join(words_of(re.split(r"[(\[]", text[:80])[0])))[0].split()
    if len(words) > 6 or any(map(_OF_ANOTHER_THING.fullmatch, words)):
        return None
    for end in range(len(words), 0, -1):
        for start in range(max(0, end - 3), end):
            phrase = " ".join(words[start:end])
            role = _ROLES.get(phrase) if len(phrase) > 3 or phrase in ("to", "qty", "lot") else None
            if role in wanted and (role != "batch" or end == len(words)):
                return role
    return None


def is_total(value: str | float | None) -> bool:
    """Whether it labels a row or a column of sums, as "Total" and "Total trips" do."""
    rest = isinstance(value, str) and re.fullmatch(r"(?:sub|grand )?total (.+)", value.casefold())
    return role_of(value) == "total" or bool(rest and (role_of(rest[1]) or rest[1].startswith(("in", "out"))))


def floor_setting(text: str) -> str | None:
    """ "floor", "floor width", "floor height" or "floor length", if the text is a name for one of them."""
    words = words_of(re.split(r"[(\[:=]", text[:60])[0])
    if not any(map(_FLOOR_WORDS.fullmatch, words)):
        return None
    rest = " ".join(word for word in words if not _FLOOR_WORDS.fullmatch(word))
    if (role := role_of(rest)) in ("width", "height", "length"):
        return f"floor {role}"
    return "floor" if not rest or role in ("area", "dimensions") else None


def ends_of(text: str) -> list[str]:
    """The words for "from" and "to" in a corner label, in their order."""
    return [role for word in words_of(text[:80]) if (role := _ROLES.get(word)) in ("from", "to") and role]


def topic_of(titles: list[str]) -> str | None:
    """What the first title that tells says a chart holds: "costs", "devices", "flows" or "distances"."""
    for title in titles:
        folded = " ".join(words_of(title[:200]))
        for topic, pattern in _TOPICS.items():
            if re.search(pattern, folded):
                return topic
    return None
