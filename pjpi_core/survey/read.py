"""The one way in for survey files."""

from pathlib import Path
from typing import Unpack

from pjpi_core.errors import InputError
from pjpi_core.survey.build import build_survey
from pjpi_core.survey.data import ErtSurvey, TraveltimeSurvey
from pjpi_core.survey.options import ReadKeywords
from pjpi_core.survey.readers import READERS
from pjpi_core.survey.table import ReadOptions
from pjpi_core.survey.text import decode_lines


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
    source : the path of the file, or its content as bytes.
    name : what messages call the file; by default its path.

    Returns
    -------
    The usable readings. `dropped` counts the others by reason, and `notes` lists what was assumed.

    Raises
    ------
    InputError : if the file is missing, damaged, of an unknown format or without usable readings.
    """
    if type(source).__module__.startswith(("pygimli", "pgcore")):
        raise InputError("read_survey reads files. For a pyGIMLi container, call from_pygimli(container).")
    options = ReadOptions(
        name=name or ("survey file" if isinstance(source, bytes) else str(source)),
        path=None if isinstance(source, bytes) else Path(source),
        sensors=sensors,
        **keywords,
    )
    text = decode_lines(source if isinstance(source, bytes) else _load(source, options.name), options.name)
    for reader in READERS:
        if reader.recognises(text):
            return build_survey(reader.read(text, options), options)
    known = "; ".join(reader.DESCRIPTION for reader in READERS)
    raise InputError(f"{options.name}: is in no known format, or is cut short. Save it as one of: {known}.")


def _load(path: str | Path, name: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read ({cause}). Check the path.") from error
