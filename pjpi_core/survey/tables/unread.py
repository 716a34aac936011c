"""Formats that are known and not read. They are refused by name, so that no sound file is called damaged."""

import re
from pathlib import PurePath
from typing import NamedTuple

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, joined, key


class Unread(NamedTuple):
    """`start` matches the first bytes of such a file. A suffix counts only if no reader knows the content."""

    title: str
    advice: str
    start: bytes | None = None
    suffixes: tuple[str, ...] = ()


_PICK = "It holds waveforms: pick the first arrivals, and give those"
_AS_RES2DINV = "Export it in the Res2DInv format"
_AS_MESH = Message("mesh-file", "Give it as {file} in a case, beside the readings", file=key("mesh.file"))
UNREAD = (
    Unread("a SEG-2 record", _PICK, rb"\x55\x3a[\x00-\x02]\x00|\x3a\x55\x00[\x00-\x02]", (".sg2", ".seg2")),
    Unread("a SEG-Y or Seismic Unix record", _PICK, rb"\xc3(\x40\xf1|\xf0\xf1|\xf1\x40)", (".sgy", ".segy", ".su")),
    Unread("a miniSEED or SAC record", _PICK, rb"\d{6}[DRQM][ \x00].{12}[\x00-\xff]{0,20}\x00", (".mseed", ".sac")),
    Unread("a radar record", _PICK, None, (".dzt", ".rd3", ".rd7", ".dt1")),
    Unread("an ABEM Terrameter LS project, or another SQLite database", "Export it as text", rb"SQLite format 3\x00"),
    Unread("an ABEM SAS 1000 or 4000 record", "Convert it to .AMP", None, (".s4k",)),
    Unread("an ABEM Lund file", _AS_RES2DINV, rb"(?is).{0,400}\{ *electrode take-out spacing"),
    Unread("a Syscal binary file", "Export it from Prosys as CSV or text", None, (".bin", ".binx", ".pro")),
    Unread("a GF Instruments ARES file", _AS_RES2DINV, None, (".2dm",)),
    Unread("an Electra file", _AS_RES2DINV, None, (".ele",)),
    Unread("an AGI command or contact resistance file", "Give the .stg file", None, (".cmd", ".crs")),
    Unread("an AGI universal resistivity file", "Give the .stg file", None, (".urf",)),
    Unread("an Aarhus Workbench export", _AS_RES2DINV, rb"(?is).{0,200}\bDIP EXPORT"),
    Unread("a Res2DInv model", "Give the data file that it was inverted from", None, (".inv",)),
    Unread("a ReflexW pick file", "Export the picks for tomography, as .tom", None, (".pck",)),
    Unread("a pyGIMLi mesh", _AS_MESH, None, (".bms",)),
    Unread("a NetCDF or HDF5 file", "A result of pjpi opens with load_result", rb"\x89HDF\r\n|CDF[\x01\x02]"),
    Unread("a MATLAB file", "Save the readings as CSV", rb"MATLAB \d\.\d MAT-file"),
    Unread("a compressed file", "Unpack it", rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", (".zip",)),
    Unread("an OpenDocument spreadsheet", "Save it as .xlsx or CSV", None, (".ods",)),
    Unread("a PDF document", "Give the readings as text", rb"%PDF-"),
)


def refuse_by_start(content: bytes, name: str) -> None:
    for known in UNREAD:
        if known.start and re.match(known.start, content[:1000]):
            raise _refusal(known, name)


def refuse_by_suffix(name: str) -> None:
    """For a file that no reader has recognised."""
    for known in UNREAD:
        if PurePath(name).suffix.lower() in known.suffixes:
            raise _refusal(known, name, "by its name, ") from None


def _refusal(known: Unread, name: str, basis: str = "") -> InputError:
    return InputError(joined("", [f"{name}: {basis}is {known.title}, which pjpi does not read. ", known.advice, "."]))
