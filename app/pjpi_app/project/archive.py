"""Zip files that anyone may have made. Members are read into memory one by one, never written to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import psutil

from pjpi_core.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 20_000
ZIP_SIGNATURE = b"PK\x03\x04"
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Archive(Mapping[str, bytes]):
    """An upload may unpack to `MAX_UNPACKED_BYTES`, and a file on this machine to as much as the memory holds."""

    def __init__(self, source: Path | bytes, name: str) -> None:
        uploaded = isinstance(source, bytes)
        self.allowance = MAX_UNPACKED_BYTES if uploaded else psutil.virtual_memory().available
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
            raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from error
        except _FAULTS as error:
            raise InputError(f"{name}: is not a project of pjpi, or is damaged or cut short.") from error
        self._members = {member.filename: member for member in self._zip.infolist() if not member.is_dir()}
        if len(self) > MAX_MEMBERS or sum(member.file_size for member in self._members.values()) > self.allowance:
            advice = "Open it with `pjpi serve PROJECT`." if uploaded else "Free some memory, and open it again."
            raise InputError(
                f"{name}: holds more than {MAX_MEMBERS:,} files or {self.allowance / 1e6:,.0f} MB, "
                f"which is too large to open here. {advice}"
            )

    def __getitem__(self, name: str) -> bytes:
        member = self._members[name]
        # Only these two are unpacked piecemeal, and so held to the size that the archive declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: uses an unusual compression. Pack it as an ordinary zip file.")
        try:
            with self._zip.open(member) as packed:
                return packed.read(member.file_size + 1)  # Reaching the end makes it check the sum.
        except _FAULTS as error:
            raise InputError(f"{name}: is damaged.") from error

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def close(self) -> None:
        self._zip.close()


def unzip(content: bytes, name: str) -> dict[str, bytes]:
    archive = Archive(content, name)
    try:
        return dict(archive)
    except InputError as error:
        raise error.within(name) from error
