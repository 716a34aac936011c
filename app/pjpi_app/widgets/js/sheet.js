// Keeps the page in step with the tree of controls that Python sends.
import {boardControl} from "./board.js"
import {CONTROLS} from "./controls.js"
import {graphControl} from "./graph.js"
import {make, setChildren} from "./dom.js"
import {TRANSFERS, bytesOf} from "./transfer.js"

const BUILDERS = {...CONTROLS, ...TRANSFERS, board: boardControl, graph: graphControl}
const ARRAYS = {f8: Float64Array, f4: Float32Array, i4: Int32Array, u1: Uint8Array}
const MOVED = "This view goes on in the cell that showed it last. Run this cell to bring it back here."
const LOST = "The connection to the server is lost. Your case and finished runs are kept: reload the page once it is back."

function mendFigureHandling(view) {
  // Panel measures every figure whenever one is drawn or resized, and fails on those that are still to be drawn.
  const computeLayout = view.compute_layout.bind(view)
  view.compute_layout = () => { if (view.child_views.every((figure) => figure.layout)) computeLayout() }

  // Bokeh ties each figure to the viewport for good, so every one that was ever shown would stay in memory, and be
  // painted again at each resize. Figures follow the size of their own box without that.
  const buildFigures = view.build_child_views.bind(view)
  view.build_child_views = async () => {
    visualViewport.addEventListener = () => {}
    try {
      return await buildFigures()
    } finally {
      delete visualViewport.addEventListener
      // A figure that comes back must not be the old model, whose ranges still hold its removed views.
      view.model.document?._recompute_all_models?.()
    }
  }
}

export function render({model, view}) {
  const root = make("div", "sheet"), waiting = make("div", "waiting-figures"), answers = new Map()
  let mounted = new Map(), before = new Map(), arrays = new Map(), due = false, retry = null

  const page = {
    inline: !model.css_classes.includes("window"),
    memory: new Map(),
    blob: (key) => arrays.get(key),
    placeFigure(slot) {
      const figure = model.get_child("figures")[model.figures.findIndex(({id}) => id === slot.dataset.figure)]
      if (figure && figure.parentNode !== slot) slot.replaceChildren(figure)
    },
  }

  // Bokeh draws only the figures that have a parent, and a figure may come before its place does.
  function placeFigures() {
    root.querySelectorAll("[data-figure]").forEach(page.placeFigure)
    waiting.append(...model.get_child("figures").filter((figure) => figure && !figure.isConnected))
  }

  function decodeArrays(keys) {
    const texts = keys.every((key) => arrays.has(key)) ? {} : {...JSON.parse(model.shapes), ...JSON.parse(model.values)}
    if (!keys.every((key) => arrays.has(key) || key in texts)) return false
    const decode = (key) => new ARRAYS[key.slice(0, 2)](bytesOf(texts[key]).buffer)
    arrays = new Map(keys.map((key) => [key, arrays.get(key) ?? decode(key)]))
    return true
  }

  function sync() {
    due = false
    clearTimeout(retry)
    const {blobs, tree} = JSON.parse(model.content)
    if (!decodeArrays(blobs)) {  // They are on their way, or else were lost.
      retry = setTimeout(() => model.send_msg({missing: true}), 2000)
      return
    }
    before = mounted
    mounted = new Map()
    setChildren(root, [show(tree), waiting])
    for (const [key, control] of before) if (!mounted.has(key)) control.ending.abort()
    before.clear()
    placeFigures()
  }

  function show(node) {
    const control = before.get(node.key) ?? build(node)
    mounted.set(node.key, control)
    const classes = `${node.kind} ${node.css}`
    if (control.element.className !== classes) control.element.className = classes
    control.update(node)
    return control.element
  }

  function build({kind, key}) {
    const ending = new AbortController(), send = (value) => model.send_msg({key, value})
    return {ending, ...BUILDERS[kind]({
      page, key, send,
      signal: ending.signal,
      ask: (value) => new Promise((resolve) => { answers.set(key, resolve); model.send_msg({key, value, asks: true}) }),
      children: (node) => node.children.filter(Boolean).map(show),
    })}
  }

  for (const name of ["content", "shapes", "values"]) {
    model.on(name, () => { if (!due) queueMicrotask(sync); due = true })
  }
  model.on("figures", placeFigures)
  mendFigureHandling(view)
  model.on("msg:custom", ({key, answer, moved}) => {
    if (moved) root.replaceChildren(make("div", "text empty", MOVED))
    answers.get(key)?.(answer)
    answers.delete(key)
  })
  model.on("remove", () => mounted.forEach((control) => control.ending.abort()))
  view.model.document?.on_event("connection_lost", () => {
    if (!root.parentNode.querySelector(".lost")) root.after(Object.assign(make("div", "lost", LOST), {role: "alert"}))
  })
  // JupyterLab would take typed letters for its shortcuts. Saving the notebook stays its own.
  view.el.setAttribute("data-lm-suppress-shortcuts", "true")
  root.addEventListener("keydown", (event) => {
    const command = event.ctrlKey || event.metaKey
    view.el.toggleAttribute("data-lm-suppress-shortcuts", !(command && event.key === "s"))
    if (!command) event.stopPropagation()
  })
  sync()
  model.send_msg({})
  return root
}
