// Rows are kept and updated in place, so that a name being typed survives the iterations of a run.

function button(symbol, help, onclick) {
  return Object.assign(document.createElement("button"), {textContent: symbol, title: help, onclick})
}

function makeRow(send) {
  const row = document.createElement("li")
  const tick = Object.assign(document.createElement("input"), {type: "checkbox", title: "Show side by side"})
  const name = Object.assign(document.createElement("input"), {type: "text", maxLength: 200})
  const status = document.createElement("small")
  const restore = button("↺", "Restore the settings of this run", () => send("restore"))
  const remove = button("✕", "Delete this run", () => {
    if (remove.classList.toggle("armed")) remove.textContent = "Delete?"
    else send("delete")
  })
  remove.onblur = () => { remove.classList.remove("armed"); remove.textContent = "✕" }
  tick.onchange = () => send("show", tick.checked)
  name.onchange = () => { send("rename", name.value); name.blur(); name.value = name.defaultValue }
  row.append(tick, name, status, restore, remove)
  row.show = (item) => {
    tick.checked = item.shown
    if (name.defaultValue !== item.title) name.value = name.defaultValue = item.title
    name.title = `${item.title}\n${item.about}\nClick to rename.`
    status.textContent = item.status
    for (const [element, verb] of [[tick, "Show"], [name, "Name of"], [restore, "Restore"], [remove, "Delete"]]) {
      element.setAttribute("aria-label", `${verb} ${item.title}`)
    }
  }
  return row
}

export function render({model}) {
  const list = document.createElement("ul"), rows = new Map()
  const update = () => {
    for (const [key, row] of rows) {
      if (!model.items.some((item) => item.key === key)) { rows.delete(key); row.remove() }
    }
    model.items.forEach((item, place) => {
      const {key} = item
      if (!rows.has(key)) rows.set(key, makeRow((action, value = null) => model.send_msg({key, action, value})))
      if (list.children[place] !== rows.get(key)) list.insertBefore(rows.get(key), list.children[place] ?? null)
      rows.get(key).show(item)
    })
  }
  model.on("items", update)
  update()
  return list
}
