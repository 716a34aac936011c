"""The Panel component that draws a tree of controls."""

import asyncio
import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import panel as pn
import param

from pjpi_app.notebook_scripts import load_scripts
from pjpi_app.widgets.blob import Blob
from pjpi_app.widgets.controls import Control
from pjpi_app.wording import in_page_words
from pjpi_core.messages import Message

HERE = Path(__file__).parent
MODULES = (
    *("dom", "controls", "transfer", "layout", "series", "axes", "cells", "sketch"),
    *("section", "rotating", "chart", "board", "graph", "sheet"),
)


def _script() -> str:
    """The modules as one, since a notebook has no files to import from. Their top-level names all differ."""
    text = "\n".join((HERE / "js" / f"{name}.js").read_text(encoding="utf-8") for name in MODULES)
    return re.sub(r"^import .*$", "", text, flags=re.MULTILINE)


class Sheet(pn.custom.JSComponent):
    """The browser always gets the whole tree and works out what differs, so a lost message leaves nothing stale."""

    content = param.String(doc="The tree, as JSON.")
    shapes = param.String(doc="Its lasting arrays by key, as JSON.")
    values = param.String(doc="Its other arrays.")

    _esm = _script()

    def __init__(self, root: Control, **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._root = root
        # All that were ever drawn: a click may arrive just after its button has left the page.
        self._controls: WeakValueDictionary[int, Control] = WeakValueDictionary()
        self._due = False
        self._greetings = 0
        self._blob_keys: dict[str, list[str]] = {}
        self._redraw()

    def redraw_soon(self) -> None:
        """Once, after the code that is changing controls has ended. Without an event loop, when it is next shown."""
        if self._due:
            return
        with suppress(RuntimeError):
            if not self._in_turn(self._redraw):
                asyncio.get_running_loop().call_soon(self._redraw)
            self._due = True

    def _in_turn(self, work: Callable[[], None]) -> bool:
        """On a server, queue `work` for the document's lock, and return True.

        The document is held meanwhile, so that a tree and its arrays leave together. It is a coroutine since Bokeh
        runs plain functions on other threads, and tabs share a state, which only the event loop may touch.
        """
        documents = (model.document for model, _ in self._models.values())
        document = next((document for document in documents if document and document.session_context), None)
        if document is None:
            return False

        async def held() -> None:
            document.hold("combine")
            try:
                work()
            finally:
                document.unhold()

        document.add_next_tick_callback(held)
        return True

    def _redraw(self) -> None:
        self._due = False
        controls: dict[int, Control] = {}
        blobs: dict[str, Blob] = {}

        def encode(item: Any) -> Any:
            match item:
                case Message():
                    return in_page_words(item)
                case str() | int() | None:
                    return item
                case float():
                    return item if math.isfinite(item) else None  # JSON has no word for the others.
                case dict():
                    return {name: encode(value) for name, value in item.items()}
                case list() | tuple():
                    return list(map(encode, item))
                case Blob():
                    blobs[item.key] = item
                    return item.key
                case Control():
                    item.sheets.add(self)
                    if not item.visible:
                        return None
                    controls[item.key] = item
                    return encode(item.describe()) | {"kind": item.kind, "key": item.key}
            return encode(np.asarray(item).tolist())

        tree = json.dumps(encode(self._root))
        self._controls.update(controls)
        changes: dict[str, Any] = {}
        for name, lasting in (("shapes", True), ("values", False)):
            keys = sorted(key for key, blob in blobs.items() if blob.lasting == lasting)
            if keys != self._blob_keys.get(name):
                self._blob_keys[name] = keys
                changes[name] = json.dumps({key: blobs[key].text for key in keys})
        changes["content"] = f'{{"greeting": {self._greetings}, "blobs": {json.dumps(list(blobs))}, "tree": {tree}}}'
        self.param.update(changes)

    def _handle_msg(self, message: dict[str, Any]) -> None:
        if "key" in message:
            if not self._in_turn(partial(self._pass_on, message)):
                self._pass_on(message)
            return
        # Changes are dropped while a browser is still building the page, so it asks again once it is ready.
        self._greetings += 1
        if message.get("missing"):
            self.param.update(shapes="{}", values="{}")
            self._blob_keys = {}
        self.redraw_soon()

    def _pass_on(self, message: dict[str, Any]) -> None:
        control, answer = self._controls.get(message["key"]), None
        try:
            answer = None if control is None else control.receive(message.get("value"))
        finally:
            if message.get("asks"):
                self._send_msg({"key": message["key"], "answer": answer})

    def _get_model(self, *arguments: Any, **options: Any) -> Any:
        self._redraw()
        return super()._get_model(*arguments, **options)

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        properties: dict[str, Any] = super()._process_param_change(params)
        if "stylesheets" in properties:  # Panel's own are not needed, and a notebook would ask the internet for them.
            properties["stylesheets"] = [(HERE / "sheet.css").read_text(encoding="utf-8")]
        return properties

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        load_scripts()
        return super()._repr_mimebundle_(include, exclude)
