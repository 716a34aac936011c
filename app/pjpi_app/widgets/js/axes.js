// What sections and charts share: a canvas around a plotting area, its axes, its colours, and its zoom.
import {make, setText} from "./dom.js"

export const INK = "#1d2b33", MUTED = "#5a6a73", RULE = "#d9e0e4"
export const LABEL_FONT = "11px system-ui, sans-serif"

export const MOST_TICKS = 200  // Only an axis whose ends are not finite, or cannot be told apart, asks for more.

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
export function strokePath(context, area, points, {closed, colour = INK, width = 1.2, dash = []} = {}) {
  context.beginPath()
  tracePath(context, area, points, closed)
  Object.assign(context, {strokeStyle: "rgba(255, 255, 255, 0.85)", lineWidth: width + 1.6, lineJoin: "round"})
  context.stroke()
  Object.assign(context, {strokeStyle: colour, lineWidth: width})
  context.setLineDash(dash)
  context.stroke()
  context.setLineDash([])
}

export function pairsOf(numbers = []) {
  return Array.from({length: numbers.length / 2}, (_, n) => [numbers[2 * n], numbers[2 * n + 1]])
}

export function roundValues(from, to, most) {
  const low = Math.min(from, to), high = Math.max(from, to), rough = (high - low) / Math.max(most, 1.5)
  const decade = 10 ** Math.floor(Math.log10(rough))
  const step = decade * [1, 2, 5, 10].find((factor) => decade * factor >= rough)
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1
  return count <= MOST_TICKS ? Array.from({length: count}, (_, n) => (first + n) * step) : []
}

export const tickText = (value) =>
  (value && Math.abs(value) < 1e-3 ? Number(rounded(value, 12)).toExponential() : rounded(value, 12)).replaceAll("-", "−")

// Labels along an axis, as pairs of a pixel and words, kept between two pixels. Those that would collide are left out.
export function apart(context, labels, from, to) {
  const kept = []
  context.font = LABEL_FONT
  for (const [at, words] of labels.toReversed()) {
    const half = context.measureText(words).width / 2, middle = Math.min(Math.max(at, from + half), to - half)
    if (kept.every(([other, , reach]) => Math.abs(other - middle) > reach + half + 4)) kept.push([middle, words, half])
  }
  return kept
}

// `x` and `y` are the axes' titles, "" for ticks alone, or undefined for no axis. A `unit` follows the last x.
export function drawAxes(context, area, {x, y, unit = ""}) {
  const [left, right, bottom, top] = area.view
  Object.assign(context, {font: LABEL_FONT, fillStyle: MUTED, textAlign: "center", textBaseline: "top"})
  if (x !== undefined) {
    const longest = Math.max(...[left, right].map((end) => context.measureText(end.toFixed(0)).width))
    const ticks = roundValues(left, right, area.width / Math.max(longest + 18, 1.7 * longest, 36))
    const labels = ticks.map((tick) => [area.pixel([tick, 0])[0], tickText(tick) + (tick === ticks.at(-1) ? unit : "")])
    for (const [u] of labels) context.fillRect(Math.round(u), area.height, 1, 3)
    for (const [u, words] of apart(context, labels, 0, area.width)) context.fillText(words, u, area.height + 5)
    context.fillText(x, area.width / 2, area.height + 18, area.width + 30)
  }
  if (y === undefined) return
  Object.assign(context, {textAlign: "right", textBaseline: "middle"})
  // Northings are too long for the margin, so they run along the axis, as on a map.
  const widest = Math.max(...[bottom, top].map((end) => context.measureText(end.toFixed(0)).width))
  const along = widest > 36
  for (const tick of roundValues(bottom, top, area.height / (along ? widest + 18 : 28))) {
    const [, v] = area.pixel([0, tick])
    context.fillRect(-3, Math.round(v), 3, 1)
    if (along) drawAlong(context, tickText(tick), -10, Math.min(Math.max(v, widest / 2), area.height - widest / 2))
    else if (y || v > 6) context.fillText(tickText(tick), -5, v, y ? 25 : 34)
  }
  drawAlong(context, y, -35, area.height / 2, area.height + 10)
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
export function showTip(tip, event, lines) {
  const room = tip.parentElement, [u, v] = pointerIn(room, event)
  tip.hidden = !lines.length
  setText(tip, lines.join("\n"))
  tip.style.left = `${u + 170 > room.clientWidth ? Math.max(u - 14 - tip.offsetWidth, 0) : u + 14}px`
  tip.style.top = `${Math.min(v + 14, room.clientHeight - tip.offsetHeight)}px`
}

export const wheelFactor = (event) => Math.exp(Math.max(-300, Math.min(300, event.deltaY)) / 600)

export function zoomedView(area, pointer, factor) {
  const [x, y] = area.place(pointer)
  const view = area.view.map((end, n) => n < 2 ? x + (end - x) * factor : y + (end - y) * factor)
  const spans = (from, to) => Math.abs(to - from) < 1e30 && Math.abs(to - from) > 1e-9 * Math.abs(from) + 1e-30
  return spans(view[0], view[1]) && spans(view[2], view[3]) ? view : area.view
}

export function pannedView(area, from, to) {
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
