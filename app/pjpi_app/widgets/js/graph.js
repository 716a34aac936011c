// Curves and points on linear or logarithmic axes. The plotting area works in logarithms where an axis does.
import {MUTED, RULE, clipped, followDrag, makeCanvas, pannedView, plottingArea, pointerIn, roundValues} from "./axes.js"
import {LABEL_FONT, MOST_TICKS, rounded, showTip, tickText, wheelFactor, zoomedView} from "./axes.js"
import {make, whenChanged} from "./dom.js"

const DASHES = {line: [], dashed: [6, 4], dotted: [2, 3]}
const GRAPH_MARGIN = {top: 6, right: 10, ticks: 18, label: 15}
const HANDLE_REACH = 8  // pixels

const scaled = (axis, value) => axis.log ? Math.log10(value) : value
const unscaled = (axis, value) => axis.log ? 10 ** value : value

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

function ticksOf(axis, ends, most) {
  const [low, high] = [Math.min(...ends), Math.max(...ends)]
  if (!axis.log) return roundValues(low, high, most).filter((tick) => !axis.whole || Number.isInteger(tick))
  if (high - low < 0.7) return roundValues(10 ** low, 10 ** high, most)
  const perDecade = most / (high - low), factors = perDecade >= 3 ? [1, 2, 5] : perDecade >= 2 ? [1, 3] : [1]
  const stride = Math.ceil(1 / Math.min(perDecade, 1)), ticks = []
  for (let power = stride * Math.floor(low / stride); power <= high && ticks.length < MOST_TICKS; power += stride) {
    ticks.push(...factors.map((factor) => factor * 10 ** power))
  }
  return ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high)
}

function drawSeries(context, {mark, colour, size, opacity}, pixels) {
  Object.assign(context, {strokeStyle: colour, fillStyle: colour, globalAlpha: opacity, lineJoin: "round"})
  context.beginPath()
  if (mark in DASHES) {
    let joined = false
    for (const [u, v] of pixels) {
      if (Number.isFinite(u + v)) context[joined ? "lineTo" : "moveTo"](u, v)
      joined = Number.isFinite(u + v)
    }
    context.lineWidth = size
    context.setLineDash(DASHES[mark])
    context.stroke()
    context.setLineDash([])
  } else {
    const r = size / 2, taken = new Set()
    context.lineWidth = 1
    for (const [u, v] of pixels) {
      const spot = 65536 * Math.round(u) + Math.round(v)  // Thousands of cells may share one.
      if (!Number.isFinite(spot) || taken.has(spot)) continue
      taken.add(spot)
      context.beginPath()
      if (mark === "dot") context.arc(u, v, r, 0, 2 * Math.PI)
      const corners = {cross: [[-r, -r], [r, r], [0, 0], [r, -r], [-r, r]], diamond: [[-r, 0], [0, r], [r, 0], [0, -r]]}
      for (const [du, dv] of corners[mark] ?? []) context.lineTo(u + du, v + dv)
      context[mark === "cross" ? "stroke" : "fill"]()
    }
  }
  context.globalAlpha = 1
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
  drawSeries(context, {...series, opacity: Math.max(series.opacity, 0.7)}, series.mark in DASHES ? [[0, 6], [22, 6]] : [[11, 6]])
  return make("span", "", swatch, series.label)
}

export function graphControl({page, signal, ask}) {
  const {frame, begin} = makeCanvas(), room = make("div", "graph-room", frame), keys = make("div", "keys")
  const tip = Object.assign(make("div", "tip"), {hidden: true}), reset = make("button", "", "Reset zoom")
  const element = make("div", "", room, keys, reset, tip)
  let node, lines = [], area, zoom = null, held = null, request = null

  function paint() {
    request = null
    reset.hidden = !zoom
    const view = held ?? zoom ?? ["x", "y"].flatMap((name) => extentOf(node[name], lines.map((line) => line[name])))
    const bottom = GRAPH_MARGIN.ticks + (node.x.label ? GRAPH_MARGIN.label : 0)
    const height = room.clientHeight - bottom - GRAPH_MARGIN.top, yTicks = ticksOf(node.y, view.slice(2), height / 30)
    const left = 8 + 7 * Math.max(2, ...yTicks.map((tick) => tickText(tick).length)) + (node.y.label ? GRAPH_MARGIN.label : 0)
    const width = room.clientWidth - left - GRAPH_MARGIN.right
    if (width < 20 || height < 20) return
    area = plottingArea(width, height, view)
    Object.assign(frame.style, {left: `${left}px`, top: `${GRAPH_MARGIN.top}px`})
    Object.assign(frame.dataset, {graph: node.name, view: String(view)})
    const context = begin(width, height, {left, bottom})
    const write = (words, u, v, textAlign, textBaseline) =>
      Object.assign(context, {font: LABEL_FONT, fillStyle: MUTED, textAlign, textBaseline}).fillText(words, u, v)
    context.fillStyle = "white"
    context.fillRect(0, 0, width, height)
    for (const tick of ticksOf(node.x, view.slice(0, 2), width / 50)) {
      const [u] = area.pixel([scaled(node.x, tick), 0])
      Object.assign(context, {fillStyle: RULE}).fillRect(Math.round(u), 0, 1, height + 3)
      write(tickText(tick), Math.min(u, width + GRAPH_MARGIN.right - 3.5 * tickText(tick).length), height + 5, "center", "top")
    }
    for (const tick of yTicks) {
      const [, v] = area.pixel([0, scaled(node.y, tick)])
      Object.assign(context, {fillStyle: RULE}).fillRect(-3, Math.round(v), width + 3, 1)
      write(tickText(tick), -5, v, "right", "middle")
    }
    write(node.x.label, width / 2, height + GRAPH_MARGIN.ticks + 1, "center", "top")
    context.rotate(-Math.PI / 2)
    write(node.y.label, -height / 2, 1 - left, "center", "top")
    context.rotate(Math.PI / 2)
    clipped(context, area, () => {
      for (const line of lines) drawSeries(context, line, pixelsOf(line))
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

  const pixelsOf = ({x, y}) => x.map((value, n) => area.pixel([value, y[n]]))
  const repaint = () => { request ??= requestAnimationFrame(paint) }
  const zoomTo = (view) => { zoom = view; repaint() }

  function describe([u, v]) {
    let found = [], least = 12
    for (const line of lines) {
      pixelsOf(line).forEach(([a, b], n) => {
        const distance = Math.hypot(a - u, b - v)
        if (!(distance <= least)) return
        const values = ["x", "y"].map((name) => `${node[name].label} ${rounded(unscaled(node[name], line[name][n]))}`.trim())
        ;[least, found] = [distance, [line.label, ...values].filter(Boolean)]
      })
    }
    return found
  }

  frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey && (page.inline || element.closest(".side, .scrolling"))) return
    event.preventDefault()
    zoomTo(zoomedView(area, pointerIn(frame, event), wheelFactor(event)))
  }, {passive: false})
  frame.addEventListener("pointerdown", (down) => {
    const from = pointerIn(frame, down), start = area, handle = handleAt(from)
    if (down.button !== 0) return
    if (handle) dragHandle(handle, down)
    else followDrag(frame, down, {move: (at) => zoomTo(pannedView(start, from, at))})
  })
  frame.addEventListener("pointermove", (event) => {
    const pointer = pointerIn(frame, event)
    showTip(tip, event, event.buttons ? [] : describe(pointer))
    if (!event.buttons) frame.style.cursor = {x: "ew-resize", y: "ns-resize"}[handleAt(pointer)?.along] ?? ""
  })
  frame.addEventListener("pointerleave", () => { tip.hidden = true })
  reset.onclick = () => zoomTo(null)
  reset.hidden = true
  const observer = new ResizeObserver(repaint)
  observer.observe(room)
  signal.addEventListener("abort", () => { observer.disconnect(); cancelAnimationFrame(request) })

  return {element, update: whenChanged((latest) => {
    node = latest
    const column = (series, name) => Array.from(page.blob(series[name]), (value) => scaled(node[name], value))
    lines = node.series.map((series) => ({...series, x: column(series, "x"), y: column(series, "y")}))
    keys.replaceChildren(...lines.filter(({label}) => label && node.legend).map(legendEntry))
    repaint()
  })}
}
