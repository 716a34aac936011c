"""Zip files that anyone may have made. Members are read into memory, never written to disk."""

import io
import zipfile
import zlib

from pjpi_core.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 2000
ZIP_SIGNATURE = b"PK\x03\x04"


def unzip(content: bytes, name: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name}: holds more than {MAX_MEMBERS:,} files or {MAX_UNPACKED_BYTES / 1e6:,.0f} MB, "
                    "which is too large to open. Save it with fewer runs."
                )
            # Only these two are unpacked piecemeal, and so held to the size that the archive declares.
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{name}: uses an unusual compression. Pack it as an ordinary zip file.")
            return {member.filename: archive.open(member).read(member.file_size) for member in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{name}: is not a project of pjpi, or is damaged or cut short.") from error
