"""Writes small workbooks in the formats that openpyxl does not, and alters the XML of those that it does."""

import io
import itertools
import struct
import zipfile
from xml.sax.saxutils import escape

_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF


def _record(code, data=b""):
    return struct.pack("<HH", code, len(data)) + data


def xls(rows, hidden=(), merged=()):
    """One sheet, Plant, as BIFF8 in a compound file. Rows and columns count from 0."""
    cells = b"".join(_record(0x208, struct.pack("<6HI", r, 0, 0, 255, 0, 0, 0x120)) for r in hidden)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if isinstance(value, str):
                cells += _record(
                    0x204, struct.pack("<4HB", r, c, 0, len(value), 1) + value.encode("utf-16-le")
                )
            elif value is not None:
                cells += _record(0x203, struct.pack("<3Hd", r, c, 0, value))
    cells += b"".join(_record(0xE5, struct.pack("<5H", 1, *span)) for span in merged)
    begin = [_record(0x809, struct.pack("<4H2I", 0x600, kind, 0, 0, 0, 0)) for kind in (5, 16)]
    head = begin[0] + _record(0x42, struct.pack("<H", 1200)) + _record(0xE0, bytes(20))
    head += _record(0x85, struct.pack("<IHBB", len(head) + 21, 0, 5, 0) + b"Plant") + _record(0xA)
    stream = head + begin[1] + cells + _record(0xA)
    count = max(8, -(-len(stream) // 512))

    def entry(name, kind, child, start, size):
        head = name.encode("utf-16-le").ljust(64, b"\0")
        links = struct.pack("<HBB3I", 2 * len(name) + 2, kind, 1, _FREE, _FREE, child)
        return head + links + bytes(36) + struct.pack("<3I", start, size, 0)

    header = (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
        + bytes(16)
        + struct.pack("<5H", 0x3E, 3, 0xFFFE, 9, 6)
        + bytes(10)
    )
    header += struct.pack("<9I", 1, 1, 0, 4096, _END, 0, _END, 0, 0)
    table = struct.pack(f"<{count + 2}I", 0xFFFFFFFD, _END, *range(3, count + 2), _END)
    folder = entry("Root Entry", 5, 1, _END, 0) + entry("Workbook", 2, _FREE, 2, 512 * count)
    parts = header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), folder.ljust(512, b"\0")
    return b"".join(parts) + stream.ljust(512 * count, b"\0")


def ods_cell(value, times=1):
    if value is None:
        return f'<table:table-cell table:number-columns-repeated="{times}"/>'
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    note = "<office:annotation><text:p>7 for Ann</text:p></office:annotation>"
    return (
        f'<table:table-cell table:number-columns-repeated="{times}" office:value-type={kind}>'
        f"{note}<text:p>{escape(str(value)).replace(' ', '<text:s/>')}</text:p></table:table-cell>"
    )


def ods(rows, more=""):
    """One sheet, Plant, with runs stored once, a comment in every cell, and a million empty rows."""
    lines = (
        "".join(ods_cell(value, len(list(run))) for value, run in itertools.groupby(row)) for row in rows
    )
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines) + more
    body += f'<table:table-row table:number-rows-repeated="1048000">{ods_cell(None, 16384)}</table:table-row>'
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        table = f'<table:table table:name="Plant">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return stream.getvalue()


def altered(book, change):
    """The workbook with `change` applied to the text of each of its parts."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name).decode()))
    return stream.getvalue()
