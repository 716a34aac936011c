"""The size of the browser's window, for plots that must keep their aspect."""

import panel as pn
import param


class Window(pn.custom.JSComponent):
    """Invisible. Reports the size once it has settled."""

    size = param.List([1366, 768], doc="Width and height in pixels.")

    _esm = """
    export function render({model}) {
      const report = () => { model.size = [window.innerWidth, window.innerHeight] }
      let timer
      window.addEventListener("resize", () => { clearTimeout(timer); timer = setTimeout(report, 250) })
      report()
    }
    """
