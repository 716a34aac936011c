// Keeps the page in step with the tree of controls that Python sends.
import {boardControl} from "./board.js"
import {CONTROLS} from "./controls.js"
import {graphControl} from "./graph.js"
import {make, setChildren} from "./dom.js"
import {TRANSFERS, bytesOf} from "./transfer.js"

const BUILDERS = {...CONTROLS, ...TRANSFERS, board: boardControl, graph: graphControl}
const ARRAYS = {f8: Float64Array, f4: Float32Array, i4: Int32Array, u1: Uint8Array}
const LOST = "The connection to the server is lost. Your work is kept, and runs go on while the server does: reload the page."

export function render({model, view}) {
  const root = make("div", "sheet"), answers = new Map()
  let mounted = new Map(), before = new Map(), arrays = new Map(), due = false, retry = null

  const page = {inline: !model.css_classes.includes("window"), memory: new Map(), blob: (key) => arrays.get(key)}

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
    setChildren(root, [show(tree)])
    for (const [key, control] of before) if (!mounted.has(key)) control.ending.abort()
    before.clear()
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
  model.on("msg:custom", ({key, answer}) => {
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
