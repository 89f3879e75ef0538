"""Tells the kind of a file by its contents, and has it read."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.cells.delimited import text_sheet
from fl_core.files.tables.cells.markup import has_tables, markup_sheets
from fl_core.files.tables.cells.ods import ods_sheets
from fl_core.files.tables.cells.xls import xls_sheets
from fl_core.files.tables.cells.xlsx import xlsx_sheets
from fl_core.files.tables.sheet import Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_PARTS = 5000


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def workbook_sheets(name: str, data: bytes, context: Context) -> list[Sheet]:
    """The sheets of an xlsx, ods or xls file."""
    if data.startswith(_OLE):
        with _refusing(f"{name} has a password, is damaged, or is not an old .xls workbook"):
            return xls_sheets(name, data, context)
    with _refusing(f"{name} is damaged, or is not a workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limits.MAX_UNPACKED_BYTES or len(parts) > _MAX_PARTS:
            raise InputError(
                f"{name} unpacks to more than {limits.MAX_UNPACKED_BYTES >> 20} MB or {_MAX_PARTS:,} parts, "
                "which is the limit: copy its tables to a new workbook."
            )
        if "content.xml" not in archive.namelist():
            return xlsx_sheets(name, data, archive, context)
        with archive.open(part := archive.getinfo("content.xml")) as stream:
            return ods_sheets(name, stream.read(part.file_size), context)


def text_sheets(name: str, text: str, context: Context) -> list[Sheet]:
    """The sheets of any text but JSON."""
    if not has_tables(text):
        return [text_sheet(name, text, context)]
    if "<office:document" not in text[:2000]:
        return markup_sheets(name, text, context)
    with _refusing(f"{name} is damaged"):
        return ods_sheets(name, text, context)


@contextmanager
def _refusing(complaint: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # the libraries raise every kind for a damaged file
        raise InputError(f"{complaint}: open it in a spreadsheet, and save it as xlsx.") from error
