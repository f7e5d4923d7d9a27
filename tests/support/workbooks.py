"""Workbooks written as their XML, for what openpyxl cannot write, or only slowly."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook

_SPACES = " ".join(
    f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
    for each in ("office", "style", "table", "text")
)


def ods_cell(text, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_row(*cells, attributes=""):
    cells = (each if each.startswith("<") else ods_cell(each) for each in cells)
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def write_ods(path, **sheets):
    """A sheet named Hidden is that."""
    style = '<style:style style:name="Hidden"><style:table-properties table:display="false"/>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">{"".join(rows)}</table:table>'
        for name, rows in sheets.items()
    )
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_SPACES}>"
            f"<office:automatic-styles>{style}</style:style></office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


def write_xlsx(path, rows_xml):
    Workbook().save(empty := io.BytesIO())
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    sheet = f'<worksheet xmlns="{space}"><sheetData>{rows_xml}</sheetData></worksheet>'
    with ZipFile(empty) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            archive.writestr(name, sheet if name.endswith("sheet1.xml") else source.read(name))
