// Curves and points on linear or logarithmic axes. The plotting area works in logarithms where an axis does.
import {INK, LABEL_FONT, MUTED, clipped, drawAxes, drawRules, explore, followDrag, labelsOf} from "./axes.js"
import {makeCanvas, plottingArea, pointerIn, rounded, scaled, unscaled} from "./axes.js"
import {make, setText, whenChanged} from "./dom.js"
import {DASHES, drawSeries} from "./series.js"

const GRAPH_MARGIN = {top: 6, right: 10, ticks: 18, label: 15}
const HANDLE_REACH = 8, POINT_REACH = 12, SAME_POINT = 1.5  // pixels

function extentOf(axis, columns) {
  const limits = axis.limits?.map((end) => scaled(axis, end ?? NaN))
  if (limits?.every(Number.isFinite) && limits[0] !== limits[1]) return limits
  let low = Infinity, high = -Infinity
  for (const column of columns) {
    for (const value of column) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)]
  }
  if (low > high) return [0, 1]
  const room = 0.05 * (high - low) || 0.05 * Math.abs(low) || 0.5
  return [low - room, high + room]
}

// Each stands beside its point, unless another is in its way.
function drawNotes(context, {width}, notes) {
  const taken = []
  Object.assign(context, {font: LABEL_FONT, fillStyle: INK, textAlign: "left", textBaseline: "top"})
  for (const [words, [u, v]] of notes) {
    const length = context.measureText(words).width, left = u + 8 + length > width ? u - 8 - length : u + 8
    const top = v < 18 ? v + 6 : v - 17
    if (taken.some(([a, b, long]) => Math.abs(top - b) < 12 && left < a + long && a < left + length)) continue
    taken.push([left, top, length])
    context.fillText(words, left, top)
  }
}

function drawGrip(context, colour, [[u, v], [a, b]]) {
  Object.assign(context, {fillStyle: "white", strokeStyle: colour, lineWidth: 1.5})
  context.beginPath()
  context.rect((u + a) / 2 - 3.5, (v + b) / 2 - 3.5, 7, 7)
  context.fill()
  context.stroke()
}

// From a point to an upright or level stretch of line.
const distanceTo = ([from, to], point) =>
  Math.hypot(...point.map((value, n) => Math.max(Math.min(from[n], to[n]) - value, value - Math.max(from[n], to[n]), 0)))

function legendEntry(series) {
  const ratio = window.devicePixelRatio || 1, swatch = Object.assign(make("canvas"), {width: 22 * ratio, height: 12 * ratio})
  const context = swatch.getContext("2d")
  context.scale(ratio, ratio)
  const sample = series.mark === "area" ? [[5, 1], [17, 1], [17, 11], [5, 11]] : series.mark in DASHES ? [[0, 6], [22, 6]] : [[11, 6]]
  drawSeries(context, {...series, opacity: Math.max(series.opacity, 0.7)}, sample)
  return make("span", "", swatch, series.label)
}

export function graphControl({page, signal, ask, send}) {
  const {frame, begin} = makeCanvas(), room = make("div", "graph-room", frame), keys = make("div", "keys")
  const tip = Object.assign(make("div", "tip"), {hidden: true}), reset = make("button", "", "Reset zoom")
  const title = make("div", "tile-title"), element = make("div", "", title, room, keys, reset, tip)
  let node, lines = [], area, zoom = null, held = null, request = null

  function paint() {
    request = null
    reset.hidden = !zoom
    const view = held ?? zoom ?? ["x", "y"].flatMap((name) => extentOf(node[name], lines.map((line) => line[name])))
    const bottom = GRAPH_MARGIN.ticks + (node.x.label ? GRAPH_MARGIN.label : 0)
    const height = room.clientHeight - bottom - GRAPH_MARGIN.top, letter = node.y.names.length ? 6 : 7
    const letters = Math.max(2, ...labelsOf(node.y, view.slice(2), height / 28).map(([, words]) => words.length))
    const left = 9 + letter * letters + (node.y.label ? GRAPH_MARGIN.label : 0)
    const width = room.clientWidth - left - GRAPH_MARGIN.right
    if (width < 20 || height < 20) return
    area = plottingArea(width, height, view)
    Object.assign(frame.style, {left: `${left}px`, top: `${GRAPH_MARGIN.top}px`})
    Object.assign(frame.dataset, {graph: node.name, view: String(view)})
    const context = begin(width, height, {left, bottom})
    Object.assign(context, {fillStyle: "white"}).fillRect(0, 0, width, height)
    drawAxes(context, area, {x: node.x, y: node.y, left, grid: true})
    clipped(context, area, () => {
      drawRules(context, area, node, {colour: MUTED})
      for (const line of lines) drawSeries(context, line, placesOf(line))
      drawNotes(context, area, lines.flatMap((line) => line.notes.map((words, n) => [words, area.pixel([line.x[n], line.y[n]])])))
      for (const handle of node.handles) drawGrip(context, handle.colour, endsOf(handle))
    })
  }

  const endsOf = ({along, at, span}) => span.map((end) => along === "x" ? [at, end] : [end, at])
    .map(([x, y]) => area.pixel([scaled(node.x, x), scaled(node.y, y)]))

  function handleAt(pointer) {
    const distances = node.handles.map((handle) => distanceTo(endsOf(handle), pointer)), least = Math.min(...distances)
    return least <= HANDLE_REACH ? node.handles[distances.indexOf(least)] : undefined
  }

  // One position at a time, so that a drag leaves no queue behind it. The axes hold still until it has ended.
  function dragHandle({name, along}, down) {
    let wanted = null, busy = false, first = true, ended = false
    const report = async () => {
      if (busy) return
      for (busy = true; wanted !== null; first = false) {
        const at = wanted
        wanted = null
        await ask({handle: name, at, first})
      }
      busy = false
      if (ended) { held = null; repaint() }
    }
    held = area.view
    followDrag(frame, down, {
      move(pointer) { wanted = unscaled(node[along], area.place(pointer)[along === "x" ? 0 : 1]); report() },
      end() { ended = true; report() },
    })
  }

  const placesOf = ({x, y}) => x.map((value, n) => area.pixel([value, y[n]]))
  const repaint = () => { request ??= requestAnimationFrame(paint) }
  const zoomTo = (view) => { zoom = view; repaint() }

  // The points of these lines that lie nearest, with those that cannot be told from them.
  function pointsAt([u, v], among) {
    const near = among.flatMap((line) => placesOf(line).map(([a, b], n) => ({line, n, distance: Math.hypot(a - u, b - v)})))
      .filter(({distance}) => distance <= POINT_REACH).sort((a, b) => a.distance - b.distance)
    return near.filter(({distance}) => distance <= near[0].distance + SAME_POINT)
  }
  const namedAt = (pointer) => pointsAt(pointer, lines.filter(({tips}) => tips.length))
  const nameOf = ({line, n}) => line.tips[n].split("\n")[0]

  function describe(pointer) {
    const named = namedAt(pointer), [first] = named.length ? named : pointsAt(pointer, lines)
    if (!first) return []
    const {line, n} = first, valueOf = (axis, at) => axis.names[Math.round(at)] ?? rounded(unscaled(axis, at))
    const values = ["x", "y"].map((name) => `${node[name].label} ${valueOf(node[name], line[name][n])}`.trim())
    return [...(named.length > 1 ? named.map(nameOf) : [line.tips[n] ?? line.label]), ...values].filter(Boolean)
  }

  function pick(pointer) {
    const picked = namedAt(pointer).map(nameOf)
    if (node.picks && picked.length) send({picked})
  }

  function press(down) {
    const handle = handleAt(pointerIn(frame, down))
    if (handle) dragHandle(handle, down)
    return Boolean(handle)
  }

  const scrolls = () => page.inline || element.closest(".side, .scrolling")
  explore({frame, area: () => area, describe, press, click: pick}, tip, scrolls, zoomTo)
  frame.addEventListener("pointermove", (event) => {
    const pointer = pointerIn(frame, event), overPoint = node.picks && namedAt(pointer).length ? "pointer" : ""
    if (!event.buttons) frame.style.cursor = {x: "ew-resize", y: "ns-resize"}[handleAt(pointer)?.along] ?? overPoint
  })
  reset.onclick = () => zoomTo(null)
  reset.hidden = true
  const observer = new ResizeObserver(repaint)
  observer.observe(room)
  signal.addEventListener("abort", () => { observer.disconnect(); cancelAnimationFrame(request) })

  return {element, update: whenChanged((latest) => {
    const axesOf = ({x, y}) => String([x.label, x.log, y.label, y.log])
    if (node && axesOf(node) !== axesOf(latest)) zoom = null  // It was in other units.
    node = latest
    setText(title, node.title)
    const column = (series, name) => Array.from(page.blob(series[name]), (value) => scaled(node[name], value))
    lines = node.series.map((series) => ({...series, x: column(series, "x"), y: column(series, "y")}))
    keys.replaceChildren(...lines.filter(({label}) => label && node.legend).map(legendEntry))
    repaint()
  })}
}
