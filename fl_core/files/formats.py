"""The output formats, by name."""

FORMATS = {
    "json": "Layout (JSON)",
    "svg": "Picture (SVG)",
    "png": "Picture (PNG)",
    "xlsx": "Workbook (xlsx)",
    "csv": "Table (CSV)",
    "dxf": "CAD drawing (DXF)",
    "html": "Report (HTML)",
}
PROBLEM_FORMATS = ("json", "xlsx")
