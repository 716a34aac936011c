"""Files and tokens on their way between the browser and the server's memory."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pjpi_app.widgets.controls import Button, Control
from pjpi_core.errors import InputError
from pjpi_core.messages import message_of

MAX_UPLOAD_BYTES = 300_000_000
MAX_UPLOAD_FILES = 100


@dataclass(eq=False, kw_only=True)
class DropZone(Control):
    """Takes dropped or chosen files in pieces, and stops once they exceed the limits."""

    kind = "drop_zone"
    on_files: Callable[[dict[str, bytes]], Any]
    on_refusal: Callable[[str], Any]

    def __post_init__(self) -> None:
        self._files: dict[str, bytearray] = {}

    def receive(self, value: Any) -> bool:
        """Whether the browser is to go on."""
        try:
            if "piece" in value:
                self._add(str(value["name"]), b64decode(value["piece"]), first=value["offset"] == 0)
            else:
                files, self._files = self._files, {}
                if value.get("done") and files:
                    self.on_files({name: bytes(content) for name, content in files.items()})
        except InputError as error:
            self._files = {}
            self.on_refusal(message_of(error))
            return False
        return True

    def _add(self, name: str, piece: bytes, *, first: bool) -> None:
        if first and name in self._files:
            raise InputError(f"Two of the files are called {name}. Rename one.")
        self._files.setdefault(name, bytearray()).extend(piece)
        if len(self._files) > MAX_UPLOAD_FILES or sum(map(len, self._files.values())) > MAX_UPLOAD_BYTES:
            raise InputError(
                f"{name}: an upload holds at most {MAX_UPLOAD_FILES} files and {MAX_UPLOAD_BYTES / 1e6:.0f} MB. "
                "Open a larger project with `pjpi serve PROJECT`."
            )


@dataclass(eq=False)
class Download(Button):
    """A button whose `on_click` returns the name and content of a file for the browser to save, or None."""

    kind = "download"

    def receive(self, value: Any) -> dict[str, str] | None:
        file = None if self.disabled else self.on_click()
        return None if file is None else {"name": file[0], "content": b64encode(file[1]).decode()}


@dataclass(eq=False, kw_only=True)
class Memory(Control):
    """Invisible. Tells `on_tokens` the browser's lasting secret and the token that this tab had, and stores `token`."""

    kind = "memory"
    on_tokens: Callable[[str, str], Any]
    token: str = ""

    def __post_init__(self) -> None:
        self._told = False

    def receive(self, value: Any) -> None:
        if not self._told:
            self._told = True
            self.on_tokens(str(value["browser"]), str(value["tab"]))
