"""Files on their way between the browser and the server's memory."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from pjpi_app.theme import FONT, MUTED, PRIMARY
from pjpi_core.errors import InputError

MAX_UPLOAD_BYTES = 300_000_000
MAX_UPLOAD_FILES = 100


class DropZone(pn.custom.JSComponent):
    """Takes dropped or chosen files in pieces, and stops once they exceed the limits."""

    _esm = Path(__file__).with_name("drop_zone.js").read_text(encoding="utf-8")
    _stylesheets = [  # noqa: RUF012
        f"""
        label {{ display: grid; place-content: center; gap: 4px; height: 100%; box-sizing: border-box; cursor: pointer;
          text-align: center; font: 12px {FONT}; color: {MUTED}; border: 1.5px dashed {MUTED}; border-radius: 6px }}
        label:hover, label:focus-within, label.over {{ background: #eef3f6; border-color: {PRIMARY} }}
        strong {{ font-size: 15px; font-weight: 500; color: {PRIMARY} }}
        input {{ position: absolute; opacity: 0; width: 1px }}
        """
    ]

    def __init__(self, take: Callable[[dict[str, bytes]], None], refuse: Callable[[str], None], **params: Any) -> None:
        super().__init__(**params)
        self._take, self._refuse = take, refuse
        self._files: dict[str, bytearray] = {}

    def _handle_msg(self, message: dict[str, Any]) -> None:
        accepted = False
        try:
            if "piece" in message:
                self._add(str(message["name"]), b64decode(message["piece"]), first=message["offset"] == 0)
            else:
                files, self._files = self._files, {}
                if message.get("done") and files:
                    self._take({name: bytes(content) for name, content in files.items()})
            accepted = True
        except InputError as error:
            self._files = {}
            self._refuse(str(error))
        finally:
            self._send_msg({"accepted": accepted})

    def _add(self, name: str, piece: bytes, *, first: bool) -> None:
        if first and name in self._files:
            raise InputError(f"Two of the files are called {name}. Rename one.")
        self._files.setdefault(name, bytearray()).extend(piece)
        if len(self._files) > MAX_UPLOAD_FILES or sum(map(len, self._files.values())) > MAX_UPLOAD_BYTES:
            raise InputError(
                f"{name}: an upload holds at most {MAX_UPLOAD_FILES} files and {MAX_UPLOAD_BYTES / 1e6:.0f} MB. "
                "Open a larger project with `pjpi serve PROJECT`."
            )


class Downloads(pn.custom.JSComponent):
    """Invisible. Hands files to the browser."""

    _esm = """
    export function render({model}) {
      model.on("msg:custom", ({name, content}) => {
        const text = atob(content), bytes = new Uint8Array(text.length)
        for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
        const link = document.createElement("a")
        link.href = URL.createObjectURL(new Blob([bytes], {type: "application/octet-stream"}))
        link.download = name
        link.click()
        setTimeout(() => URL.revokeObjectURL(link.href), 60000)
      })
    }
    """

    def send(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": b64encode(content).decode()})
