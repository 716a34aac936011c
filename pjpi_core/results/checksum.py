"""A checksum of a whole HDF5 file, which can be verified before the library sees a byte.

It follows the end that the file's header states. Readers ignore it there, and the library cuts it off when another
program changes the file, so it never outlives the content that it belongs to.
"""

import hashlib
import io
from typing import BinaryIO

from pjpi_core.errors import InputError
from pjpi_core.messages import Message

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MARK = b"\npjpi sha256 "
_LENGTH = len(_MARK) + 2 * hashlib.sha256().digest_size
_END_FIELD = {0: 40, 1: 44, 2: 28, 3: 28}  # by the superblock's version, where it states the end in 8 bytes
_BLOCK = 2**22


def with_checksum(content: bytes) -> bytes:
    return content + _MARK + hashlib.sha256(content).hexdigest().encode()


def verify(file: BinaryIO, name: str) -> bool:
    """Whether the file has a checksum; an `InputError` if that is wrong.

    Damage that wipes the checksum leaves its room behind the stated end, and so does not pass for a file without one.
    """
    end = max(file.seek(0, io.SEEK_END) - _LENGTH, 0)
    file.seek(end)
    trailer = file.read()
    file.seek(0)
    if not trailer.startswith(_MARK) and _stated_end(file.read(64)) != end:
        return False
    file.seek(0)
    digest = hashlib.sha256()
    for start in range(0, end, _BLOCK):
        digest.update(file.read(min(_BLOCK, end - start)))
    if trailer != _MARK + digest.hexdigest().encode():
        words = "{name}: is damaged: it no longer matches its checksum. Use another copy, or repeat the run."
        raise InputError(Message("netcdf.checksum", words, name=name))
    return True


def _stated_end(head: bytes) -> int | None:
    if len(head) < 64 or not head.startswith(_SIGNATURE) or head[8] not in _END_FIELD:
        return None
    return int.from_bytes(head[_END_FIELD[head[8]] :][:8], "little")
