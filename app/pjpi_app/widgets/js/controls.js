// One builder for each kind of control. It returns the element, and a function that brings it up to date.
import {make, setAttribute, setChildren, setText, whenChanged} from "./dom.js"

function labelled(field, after = false) {
  const words = make("span", "label")
  const element = make("label", "", ...(after ? [field, words] : [words, field]))
  return [element, (node) => {
    setText(words, node.label)
    setAttribute(element, "title", node.help)
    field.setAttribute("aria-label", node.label)
    field.disabled = node.disabled
  }]
}

// A value from the server must not replace one that the user has changed since: that one's echo is still to come.
function echo(control, show) {
  let sent = null
  return {
    report(value) { sent++; control.send(value) },
    update(node) {
      sent = Math.max(sent ?? 0, node.entries)
      if (node.entries === sent) show(node)
    },
  }
}

function textField(field, control) {
  const [element, describe] = labelled(field)
  let typing = false, live = false
  const value = echo(control, (node) => { if (!typing && field.value !== node.value) field.value = node.value })
  field.spellcheck = false
  field.oninput = () => { if (live) value.report(field.value); else typing = true }
  field.onchange = field.onblur = () => {
    if (typing) value.report(field.value)
    typing = false
  }
  return {element, update(node) {
    describe(node)
    live = node.live
    field.placeholder = node.placeholder
    if (node.lines) field.rows = node.lines
    value.update(node)
  }}
}

function buttonRow(control, role) {
  const element = make("div"), mark = role === "tab" ? "aria-selected" : "aria-pressed"
  element.role = role === "tab" ? "tablist" : "group"
  const choose = (label) => { for (const b of element.children) b.setAttribute(mark, b.textContent === label) }
  const value = echo(control, (node) => choose(node.value))
  const list = whenChanged(([options, tips]) => element.replaceChildren(...options.map((label) => {
    const button = make("button", "", label)
    if (role) button.role = role
    setAttribute(button, "title", tips[label])
    button.onclick = () => { choose(label); value.report(label) }
    return button
  })))
  return {element, update(node) {
    setAttribute(element, "aria-label", node.label)
    list([node.options, node.tips])
    value.update(node)
  }}
}

export function describeButton(element, node) {
  setText(element, node.label)
  setAttribute(element, "title", node.help)
  setAttribute(element, "aria-label", node.name)
  element.disabled = node.disabled
}

export const CONTROLS = {
  box({children}) {
    const element = make("div")
    return {element, update: (node) => setChildren(element, children(node))}
  },

  menu({children, signal}) {
    const button = make("button"), panel = make("div", "panel column"), element = make("div", "", button, panel)
    const open = (wanted) => {
      panel.hidden = !wanted
      button.ariaExpanded = wanted
      if (!wanted) return
      const room = element.closest(".sheet").getBoundingClientRect(), box = button.getBoundingClientRect()
      panel.style.left = `${Math.min(0, room.right - 8 - box.left - panel.offsetWidth)}px`
      panel.style.maxHeight = `${Math.max(room.bottom - box.bottom - 12, 160)}px`
    }
    open(false)
    button.onclick = () => open(panel.hidden)
    element.onkeydown = (event) => { if (event.key === "Escape") { button.focus(); open(false) } }
    panel.addEventListener("click", (event) => { if (event.target.closest(".closes")) open(false) })
    window.addEventListener("pointerdown", (event) => {
      if (panel.hidden || event.composedPath().includes(element)) return
      panel.querySelector(":focus")?.blur()  // Sends what was typed.
      open(false)
    }, {signal, capture: true})
    return {element, update(node) { setText(button, node.label); setChildren(panel, children(node)) }}
  },

  text() {
    const element = make("div")
    return {element, update: (node) => setText(element, node.text)}
  },

  table() {
    const element = make("table"), line = (tag, texts) => make("tr", "", ...texts.map((text) => make(tag, "", text)))
    const fill = whenChanged(([headings, rows]) => element.replaceChildren(
      make("thead", "", line("th", headings)), make("tbody", "", ...rows.map((texts) => line("td", texts)))))
    return {element, update: (node) => fill([node.headings, node.rows])}
  },

  legend() {
    const element = make("div")
    const fill = whenChanged((entries) => element.replaceChildren(...entries.map(([colour, words]) => {
      const swatch = make("i")
      swatch.style.background = colour
      return make("span", "", swatch, words)
    })))
    return {element, update: (node) => fill(node.entries)}
  },

  image() {
    const element = make("img"), load = whenChanged((source) => { element.src = source })
    return {element, update(node) { element.alt = node.alt; load(node.source) }}
  },

  progress: () => ({element: make("progress"), update() {}}),

  button({send}) {
    const element = make("button")
    let latest, armed = false
    const show = () => {
      describeButton(element, armed ? {...latest, label: latest.confirm} : latest)
      element.toggleAttribute("data-armed", armed)
    }
    element.onclick = ({detail}) => {
      if (detail > 1 && element.classList.contains("primary")) return  // A double click starts work once.
      armed = Boolean(latest.confirm) && !armed
      if (!armed) send(null)
      show()
    }
    element.onblur = () => { armed = false; show() }
    return {element, update(node) { latest = node; show() }}
  },

  entry: (control) => textField(make("input"), control),
  text_area: (control) => textField(make("textarea"), control),
  choice: (control) => buttonRow(control, ""),
  tabs: (control) => buttonRow(control, "tab"),

  toggle(control) {
    const field = Object.assign(make("input"), {type: "checkbox"}), [element, describe] = labelled(field, true)
    const value = echo(control, (node) => { field.checked = node.value })
    field.onchange = () => value.report(field.checked)
    return {element, update(node) { describe(node); value.update(node) }}
  },

  slider(control) {
    const field = Object.assign(make("input"), {type: "range"}), [element, describe] = labelled(field)
    let waiting = false, moved = false  // One position at a time, so that a drag leaves no queue behind it.
    const report = () => { moved = waiting; if (!waiting) value.report(field.valueAsNumber); waiting = true }
    const value = echo(control, (node) => {
      waiting = false
      if (moved) report()
      else field.value = node.value
    })
    field.oninput = report
    return {element, update(node) {
      describe(node)
      Object.assign(field, {min: node.start, max: node.end, step: node.step})
      value.update(node)
    }}
  },

  select(control) {
    const field = make("select"), [element, describe] = labelled(field)
    const value = echo(control, (node) => { if (field.value !== node.value) field.value = node.value })
    const list = whenChanged((options) => field.replaceChildren(...options.map((label) => new Option(label, label))))
    field.onchange = () => value.report(field.value)
    return {element, update(node) { describe(node); list(node.options); value.update(node) }}
  },
}
