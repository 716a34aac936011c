"""The token by which a browser tab finds its work again."""

from collections.abc import Callable
from typing import Any

import panel as pn


class TabMemory(pn.custom.JSComponent):
    """Invisible. Hands the tab's last token to `exchange`, and stores the one that it returns."""

    _esm = """
    export function render({model, view}) {
      const key = "pjpi:" + location.pathname
      let previous = ""
      try { previous = sessionStorage.getItem(key) ?? "" } catch {}  // Storage may be switched off.
      model.on("msg:custom", ({token}) => { try { sessionStorage.setItem(key, token) } catch {} })
      model.send_msg({previous})

      const notice = document.createElement("div")
      notice.textContent = "The connection to the server is lost. Reload the page to go on with your case and runs."
      notice.setAttribute("role", "alert")
      notice.style.cssText = "position: fixed; inset: auto 0 0; z-index: 9999; padding: 12px; text-align: center;"
        + "font: 14px Roboto, sans-serif; color: white; background: #9a4a00"
      view.model.document?.on_event("connection_lost", () => document.body.append(notice))
    }
    """

    def __init__(self, exchange: Callable[[str], str]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._exchange = exchange
        self._asked = False

    def _handle_msg(self, message: dict[str, Any]) -> None:
        if not self._asked:
            self._asked = True
            # Panel drops changes that are made while the browser is still building the page.
            pn.state.onload(lambda: self._send_msg({"token": self._exchange(str(message.get("previous")))}))
