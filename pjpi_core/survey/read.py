"""The one way in for survey files."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Unpack

import numpy as np

from pjpi_core.errors import InputError, suggestion
from pjpi_core.survey.build import build_survey
from pjpi_core.survey.data import ErtSurvey, TraveltimeSurvey
from pjpi_core.survey.dates import stamp_in
from pjpi_core.survey.formats import READERS, Reader, general
from pjpi_core.survey.tables.errors import UnknownFormat
from pjpi_core.survey.tables.options import ReadKeywords, check_names
from pjpi_core.survey.tables.overrides import unused_option
from pjpi_core.survey.tables.raw import ReadOptions
from pjpi_core.survey.tables.sensor_table import replace_positions
from pjpi_core.survey.tables.text import Line, load_lines
from pjpi_core.survey.tables.unread import refuse_by_suffix

_READ_THEIR_SENSORS = ("table", "r2", "crtomo")
_LIST_THEIR_SENSORS = ("unified", "e4d", "das1", "lippmann")


def read_survey(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    sensors: str | Path | bytes | None = None,
    **keywords: Unpack[ReadKeywords],
) -> ErtSurvey | TraveltimeSurvey:
    """Read an ERT or traveltime file, whose format is told by its content.

    Parameters
    ----------
    source : str, pathlib.Path or bytes
        The path of the file, or its content.
    name : str, optional
        What messages call the file. By default, its path.
    sensors : str, pathlib.Path or bytes, optional
        A separate table of the sensors' positions, as its path or content.
    **keywords
        The reading options below. Those that are left out are told from the file.

    Returns
    -------
    ErtSurvey or TraveltimeSurvey
        The usable readings, in m and in ohm or s. `dropped` counts the others by reason, and `notes` lists what was
        assumed.

    Other Parameters
    ----------------
    format : str
        The format's name, such as "unified", "res2dinv" or "table".
    columns : mapping of str to str or int
        A table's columns: for each role, the name in the header or the column's number from 1.
    first_index : {0, 1}
        The number of the first sensor.
    time_unit : {"s", "ms", "us", "ns"}
        The unit of the file's traveltimes.
    error_unit : str
        "fraction", "percent" or "ohm" for ERT; "s", "ms", "us" or "ns" for traveltimes.
    error_column : {"before_ip", "after_ip"}
        Where the errors stand in the rows of a Res2DInv file with IP values.
    vertical : {"y", "z", "depth"}
        Whichever of y and z is the elevation, or "depth" if it counts downwards.
    layout : {"surface", "boreholes"}
        Whether all sensors are on the surface, however steep, or those that lie below others are in boreholes.
    dimension : {2, 3}
        2 projects the sensors onto a section, and 3 keeps x, y and z. By default, a survey is 3D if its sensors do not
        lie in one vertical plane.
    decimal : {".", ","}
        The decimal mark.
    encoding : str
        The text encoding, such as "cp1251".
    sheet : str or int
        A workbook's sheet, by name or by number from 1.
    data_set : int
        Which of several sets of readings in an R2 protocol, counted from 1.

    Raises
    ------
    InputError
        If the file is missing, damaged, of an unknown format or without usable readings.

    Examples
    --------
    >>> import pjpi_core
    >>> table = b'''shot x, receiver x, time
    ... 0, 10, 12.5
    ... 0, 20, 25.0
    ... 0, 30, 30.0
    ... '''
    >>> survey = pjpi_core.read_survey(table, time_unit="ms")
    >>> survey.kind, survey.apparent_velocity.round().tolist()
    ('traveltime', [800.0, 800.0, 1000.0])
    """
    if type(source).__module__.startswith(("pygimli", "pgcore")):
        raise InputError("read_survey reads files. For a pyGIMLi container, call from_pygimli(container).")
    file_name = PureWindowsPath(name or ("" if isinstance(source, bytes) else source)).name  # either kind of slash
    name = name or ("survey file" if isinstance(source, bytes) else str(source))
    check_names(keywords, name)
    options = ReadOptions(
        name=name,
        path=None if isinstance(source, bytes) else Path(source),
        sensors=sensors,
        **keywords,
    )
    try:
        text = load_lines(source, options.name, options.encoding, options.sheet)
    except InputError:
        if isinstance(source, bytes) or Path(source).is_file():
            refuse_by_suffix(name)
        raise
    # Whatever overflows or divides by zero is refused or dropped by name afterwards.
    with np.errstate(all="ignore"):
        reader = _reader(text, options)
        table = reader.read(text, options)
        for key, formats in (("data_set", ["r2"]), ("error_column", ["res2dinv", "res3dinv"])):
            if getattr(options, key) and reader.FORMAT not in formats:
                table.notes.append(unused_option(key, f"it is for the format {formats[0]}"))
        if sensors is not None and reader.FORMAT not in _READ_THEIR_SENSORS:
            replace_positions(table, options, listed=reader.FORMAT in _LIST_THEIR_SENSORS)
    return replace(build_survey(table, options), name=file_name, stamp=stamp_in(line.text for line in text))


def _reader(text: list[Line], options: ReadOptions) -> Reader:
    if options.format is not None:
        by_name = {reader.FORMAT: reader for reader in READERS}
        if options.format.lower() not in by_name:
            raise InputError(
                f"{options.name}: the format '{options.format}' is not known. {suggestion(options.format, by_name)}"
            )
        return by_name[options.format.lower()]
    if options.columns:
        return general
    for reader in READERS:
        if reader.recognises(text):
            return reader
    refuse_by_suffix(options.name)
    if general.looks_tabular(text):
        return general
    known = "; ".join(reader.DESCRIPTION for reader in READERS)
    raise UnknownFormat(f"{options.name}: is in no known format, or is cut short. Save it as one of: {known}.")
