// What sections and charts share: a canvas around a plotting area, its axes, its colours, and its zoom.
import {make, setText} from "./dom.js"
import {drawSeries} from "./series.js"

export const INK = "#1d2b33", MUTED = "#5a6a73", RULE = "#d9e0e4"
export const LABEL_FONT = "11px system-ui, sans-serif"

const MOST_TICKS = 200  // Only an axis whose ends are not finite, or cannot be told apart, asks for more.

export const rounded = (value, digits = 4) => String(Number(value.toPrecision(digits)))

// `view` is what the plotting area shows: [left, right, bottom, top] in the axes' units.
export function plottingArea(width, height, view) {
  const [left, right, bottom, top] = view
  return {
    width, height, view,
    pixel: ([x, y]) => [(x - left) / (right - left) * width, (top - y) / (top - bottom) * height],
    place: ([u, v]) => [left + u / width * (right - left), top - v / height * (top - bottom)],
  }
}

export function makeCanvas() {
  const canvas = make("canvas"), frame = make("div", "frame", canvas)
  // Returns a context whose origin is the plotting area's upper left corner. The axes lie outside `frame`.
  const begin = (width, height, margin) => {
    const ratio = window.devicePixelRatio || 1, whole = [width + margin.left + 20, height + margin.bottom + 6]
    Object.assign(frame.style, {width: `${width}px`, height: `${height}px`})
    Object.assign(canvas.style, {left: `${-margin.left}px`, top: "-6px", width: `${whole[0]}px`, height: `${whole[1]}px`})
    Object.assign(canvas, {width: Math.round(whole[0] * ratio), height: Math.round(whole[1] * ratio)})
    const context = canvas.getContext("2d")
    context.setTransform(ratio, 0, 0, ratio, Math.round(margin.left * ratio), Math.round(6 * ratio))
    return context
  }
  return {frame, begin}
}

export function clipped(context, {width, height}, draw) {
  context.save()
  context.beginPath()
  context.rect(0, 0, width, height)
  context.clip()
  draw()
  context.restore()
  Object.assign(context, {strokeStyle: RULE, lineWidth: 1})
  context.strokeRect(0.5, 0.5, width - 1, height - 1)
}

export function tracePath(context, area, points, closed = false) {
  points.forEach((point, n) => context[n ? "lineTo" : "moveTo"](...area.pixel(point)))
  if (closed) context.closePath()
}

// A line with a white rim, which shows on any colour.
export function strokePath(context, area, points, {closed, colour = INK, size = 1.2, mark = "line"} = {}) {
  const pixels = [...points, ...points.slice(0, closed ? 1 : 0)].map(area.pixel)
  drawSeries(context, {mark, colour, size, opacity: 1, rim: "white"}, pixels)
}

// A plotting area works in logarithms where its axis does.
export const scaled = (axis, value) => axis.log ? Math.log10(value) : value
export const unscaled = (axis, value) => axis.log ? 10 ** value : value

export function drawRules(context, area, {x, y}, look) {
  const [u, v] = area.pixel([scaled(x, x.rule ?? NaN), scaled(y, y.rule ?? NaN)])
  for (const rule of [[[u, 0], [u, area.height]], [[0, v], [area.width, v]]]) {
    drawSeries(context, {mark: "dashed", size: 1.2, opacity: 1, ...look}, rule)
  }
}

function roundValues(from, to, most) {
  const low = Math.min(from, to), high = Math.max(from, to), rough = (high - low) / Math.max(most, 1.5)
  const decade = 10 ** Math.floor(Math.log10(rough))
  const step = decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough)
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1
  return count <= MOST_TICKS ? Array.from({length: count}, (_, n) => (first + n) * step) : []
}

const tickText = (value) =>
  (value && Math.abs(value) < 1e-3 ? Number(rounded(value, 12)).toExponential() : rounded(value, 12)).replaceAll("-", "−")

function ticksOf(axis, ends, most) {
  const [low, high] = [Math.min(...ends), Math.max(...ends)]
  if (axis.names?.length) return [...axis.names.keys()].filter((tick) => tick >= low && tick <= high)
  if (!axis.log) return roundValues(low, high, most).filter((tick) => !axis.whole || Number.isInteger(tick))
  if (high - low < 0.7) return roundValues(10 ** low, 10 ** high, most)
  const perDecade = most / (high - low), factors = perDecade >= 3 ? [1, 2, 5] : perDecade >= 2 ? [1, 3] : [1]
  const stride = Math.ceil(1 / Math.min(perDecade, 1)), ticks = []
  for (let power = stride * Math.floor(low / stride); power <= high && ticks.length < MOST_TICKS; power += stride) {
    ticks.push(...factors.map((factor) => factor * 10 ** power))
  }
  return ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high)
}

// Pairs of a place on the axis and its words.
export const labelsOf = (axis, ends, most) =>
  ticksOf(axis, ends, most).map((tick) => [scaled(axis, tick), axis.names?.[tick] ?? tickText(tick)])

// Without `x` or `y` that axis is left out. A `unit` follows the last x, and `left` is the room beside the area.
export function drawAxes(context, area, {x, y, unit = "", left = 41, grid = false}) {
  const {width, height, view} = area, length = (words) => context.measureText(words).width
  const tick = (...box) => Object.assign(context, {fillStyle: grid ? RULE : MUTED}).fillRect(...box.map(Math.round))
  const write = (...words) => Object.assign(context, {fillStyle: MUTED}).fillText(...words)
  const longest = (ends) => Math.max(...ends.map((end) => length(end.toFixed(0))))
  Object.assign(context, {font: LABEL_FONT, textAlign: "center", textBaseline: "top"})
  if (x) {
    const labels = labelsOf(x, view.slice(0, 2), width / Math.max(1.7 * longest(view.slice(0, 2)), grid ? 50 : 38))
    let free = width + 4  // From the right, so that the last label, which has the unit, is never left out.
    for (const [n, [at, number]] of labels.toReversed().entries()) {
      const [u] = area.pixel([at, 0]), words = number + (n ? "" : unit), half = length(words) / 2
      const middle = Math.min(Math.max(u, half - 4), width + 4 - half)
      tick(u, grid ? 0 : height, 1, grid ? height + 3 : 3)
      if (middle + half > free) continue
      write(words, middle, height + 5)
      free = middle - half - 5
    }
    write(x.label ?? "", width / 2, height + 18, width + 30)
  }
  if (!y) return
  Object.assign(context, {textAlign: "right", textBaseline: "middle"})
  // Northings are too long for the margin, so they run along the axis, as on a map.
  const widest = longest(view.slice(2)), along = widest > left - 5
  for (const [at, words] of labelsOf(y, view.slice(2), height / (along ? widest + 18 : 28))) {
    const [, v] = area.pixel([0, at])
    tick(-3, v, grid ? width + 3 : 3, 1)
    context.fillStyle = MUTED
    if (along) drawAlong(context, words, -10, Math.min(Math.max(v, widest / 2), height - widest / 2))
    else if (y.label || grid || v > 6) write(words, -5, v, left - (y.label ? 20 : 7))
  }
  drawAlong(Object.assign(context, {fillStyle: MUTED}), y.label ?? "", 6 - left, height / 2, height + 10)
}

function drawAlong(context, text, u, v, ...longest) {
  context.save()
  context.rotate(-Math.PI / 2)
  context.textAlign = "center"
  context.fillText(text, -v, u, ...longest)
  context.restore()
}

// From 0 at the scale's lowest value to 1 at its highest.
export function fractionOf({low, high, log}, value) {
  return log ? Math.log(Math.max(value, 0) / low) / Math.log(high / low) : (value - low) / (high - low)
}

export function valueAt({low, high, log}, fraction) {
  return log ? low * (high / low) ** fraction : low + (high - low) * fraction
}

// Gives the red, green and blue of a value, or null for NaN.
export function colouring(scale, palette) {
  const colours = Array.from({length: palette.length / 3}, (_, n) => palette.subarray(3 * n, 3 * n + 3))
  return (value) => {
    const place = Math.floor(fractionOf(scale, value) * colours.length)
    return Number.isNaN(place) ? null : colours[Math.max(0, Math.min(colours.length - 1, place))]
  }
}

export function pointerIn(frame, event) {
  const box = frame.getBoundingClientRect()
  return [event.clientX - box.left, event.clientY - box.top]
}

// Beside the pointer, within the tip's parent. Without lines it hides.
function showTip(tip, event, lines) {
  const room = tip.parentElement, [u, v] = pointerIn(room, event)
  tip.hidden = !lines.length
  setText(tip, lines.join("\n"))
  tip.style.left = `${u + 170 > room.clientWidth ? Math.max(u - 14 - tip.offsetWidth, 0) : u + 14}px`
  tip.style.top = `${Math.min(v + 14, room.clientHeight - tip.offsetHeight)}px`
}

const wheelFactor = (event) => Math.exp(Math.max(-300, Math.min(300, event.deltaY)) / 600)

function zoomedView(area, pointer, factor) {
  const [x, y] = area.place(pointer)
  const view = area.view.map((end, n) => n < 2 ? x + (end - x) * factor : y + (end - y) * factor)
  const spans = (from, to) => Math.abs(to - from) < 1e30 && Math.abs(to - from) > 1e-9 * Math.abs(from) + 1e-30
  return spans(view[0], view[1]) && spans(view[2], view[3]) ? view : area.view
}

function pannedView(area, from, to) {
  const [start, end] = [area.place(from), area.place(to)]
  return area.view.map((limit, n) => limit + start[n >> 1] - end[n >> 1])
}

// Follows the pointer from `down` until it is let go. `end` learns whether it was a drag rather than a click.
export function followDrag(frame, down, {move, end}) {
  const from = pointerIn(frame, down), listening = new AbortController(), options = {signal: listening.signal}
  let dragged = false
  frame.setPointerCapture(down.pointerId)
  frame.addEventListener("pointermove", (event) => {
    const at = pointerIn(frame, event)
    dragged ||= Math.hypot(at[0] - from[0], at[1] - from[1]) > 4
    if (dragged) move(at)
  }, options)
  frame.addEventListener("pointerup", (event) => { listening.abort(); end?.(dragged, event) }, options)
  frame.addEventListener("pointercancel", () => listening.abort(), options)
}

// The wheel zooms, a drag pans unless `press` takes it, and the tip describes what is under the pointer.
export function explore({frame, area, describe, press, click}, tip, scrolls, zoomTo) {
  frame.addEventListener("wheel", (event) => {
    // Where there is something to scroll, the plain wheel is left to that.
    if (!event.ctrlKey && !event.metaKey && scrolls()) return
    event.preventDefault()
    zoomTo(zoomedView(area(), pointerIn(frame, event), wheelFactor(event)))
  }, {passive: false})
  frame.addEventListener("pointerdown", (down) => {
    if (down.button !== 0 || press(down)) return
    const from = pointerIn(frame, down), start = area()
    followDrag(frame, down, {
      move: (at) => zoomTo(pannedView(start, from, at)),
      end: (dragged) => { if (!dragged) click?.(from) },
    })
  })
  frame.addEventListener("pointermove", (event) => showTip(tip, event, event.buttons ? [] : describe(pointerIn(frame, event))))
  frame.addEventListener("pointerleave", () => { tip.hidden = true })
}
