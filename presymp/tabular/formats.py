"""Files that are neither text nor workbooks: Stata's are read, and others are named."""

import bz2
import io
import lzma
import re
import warnings
import zipfile
import zlib
from contextlib import suppress
from typing import Any

from presymp.core.errors import InputError, Problem
from presymp.tabular.cells import content_of, is_unknown
from presymp.tabular.headings import Schema
from presymp.tabular.workbook import ZIPPED

_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
"""From release 13 on; and before that the format's number, the byte order and the file's type."""
_AS_CSV = "Export the table as CSV."
_WRITE_CSV = 'write it with write.csv({}, "data.csv", row.names = FALSE).'
_OTHERS = {
    rb"\$FL[23]": (
        "an SPSS file",
        "In SPSS, save it as CSV with the value labels. Or in R, "
        + _WRITE_CSV.format('haven::as_factor(haven::read_sav("data.sav"))'),
    ),
    rb"RD[AXB][23]\n": (
        "an R workspace",
        "In R, " + _WRITE_CSV.format('get(load("data.RData")[1])'),
    ),
    rb"[XB]\n\0\0\0[\x02\x03]": (
        "an R data file",
        "In R, " + _WRITE_CSV.format('readRDS("data.rds")'),
    ),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": ("a SAS file", _AS_CSV),
    rb"PAR1\x15": ("a Parquet file", _AS_CSV),
    rb"ARROW1\0": ("a Feather file", _AS_CSV),
    rb"SQLite format 3\0": ("an SQLite database", _AS_CSV),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database, as Epi Info uses", _AS_CSV),
    rb"%PDF-": ("a PDF", "Copy its table into a spreadsheet, and save that."),
}
"""How each starts, what it is, and how to convert it."""
_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(31),
    b"BZh91AY&SY": bz2.BZ2Decompressor,
    b"\xfd7zXZ\0": lzma.LZMADecompressor,
}
_ZIPPED = {
    "xl/workbook.bin": ("a binary Excel workbook", "Save it as .xlsx."),
    "Index/Document.iwa": ("a Numbers file", "Export it as Excel or CSV."),
    "word/document.xml": ("a Word document", "Copy its table into a spreadsheet, and save that."),
}
"""A part that only this kind of zip file has."""


def refuse_other_formats(content: bytes, name: str) -> None:
    if found := _format_of(content):
        what, advice = found
        raise InputError(Problem(f"this is {what}, which presymp does not read. {advice}", name))


def _format_of(content: bytes) -> tuple[str, str] | None:
    if content.startswith(ZIPPED):
        return _zipped_format(content)
    start, otherwise = content, None
    for mark, decompressor in _COMPRESSED.items():
        if content.startswith(mark):  # as R's files usually are
            otherwise = "a compressed file", "Unpack it first."
            with suppress(zlib.error, lzma.LZMAError, OSError):
                start = decompressor().decompress(content, 64)
    return next((about for mark, about in _OTHERS.items() if re.match(mark, start)), otherwise)


def _zipped_format(content: bytes) -> tuple[str, str] | None:
    """None for a workbook, and for a zip file that cannot be opened."""
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    if known := next((about for part, about in _ZIPPED.items() if part in parts), None):
        return known
    if not any(part.startswith(("content.xml", "xl/", "[Content_Types].xml")) for part in parts):
        return "a zip archive", "Unpack it, and give the table that is in it."
    return None


def is_stata(content: bytes) -> bool:
    return bool(_STATA.match(content))


def stata_frame(content: bytes, name: str, schema: Schema) -> Any:
    """With its dates, and with each value that has a label replaced by that label.

    A variable's own label becomes its heading if only the label is a known one.
    """
    from pandas.io.stata import StataReader

    try:
        with warnings.catch_warnings(), StataReader(io.BytesIO(content)) as reader:
            warnings.simplefilter("ignore")  # of a fallback to Latin-1, which older files are in
            # pandas would refuse labels that repeat, so they are applied here.
            frame = reader.read(convert_categoricals=False)
            labels, sets, titles = reader.value_labels(), reader._lbllist, reader.variable_labels()
    except Exception as error:  # the parser raises what it likes
        message = "this is a Stata file that presymp cannot read. In Stata, use export delimited."
        raise InputError(Problem(message, name)) from error
    for column, label_set in zip(list(frame), sets, strict=True):
        if frame[column].dtype == "float32":  # Stata's usual type, in which 5.2 is 5.1999998
            frame[column] = frame[column].astype(str).astype(float)
        words = labels.get(label_set, {})
        if schema.recognise(column) and not frame[column].dropna().isin(list(words)).all():
            # It holds real numbers, of which only one that stands for "unknown" is replaced.
            words = {value: word for value, word in words.items() if is_unknown(content_of(word))}
        if words:
            frame[column] = [words.get(value, value) for value in frame[column]]
    known = set(map(schema.recognise, frame)) | {None}
    by_label = {
        column: title
        for column, title in titles.items()
        if not schema.recognise(column) and schema.recognise(title) not in known
    }
    return frame.rename(columns=by_label)
