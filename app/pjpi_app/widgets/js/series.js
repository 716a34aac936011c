// Draws a series of pjpi_core.results.scene, in a graph or over a section.

/**
 * @typedef {{mark: string, colour: string, size: number, opacity: number, rim: string}} Look
 * @typedef {number[]} Pixel
 */

/** @type {Record<string, number[]>} */
export const DASHES = {line: [], dashed: [5, 3.5], dotted: [2, 3]}
/** @type {Record<string, Pixel[]>} */
const SHAPES = {
  cross: [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1]],
  diamond: [[-0.8, 0], [0, 1], [0.8, 0], [0, -1]],
  triangle: [[-1, -0.7], [1, -0.7], [0, 1]],
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Look} look
 * @param {Pixel[]} pixels
 */
function drawLine(context, {mark, colour, size, rim}, pixels) {
  let joined = false
  context.beginPath()
  for (const [u, v] of pixels) {
    if (Number.isFinite(u + v)) context[joined ? "lineTo" : "moveTo"](u, v)
    joined = Number.isFinite(u + v)
  }
  if (mark === "area") return context.fill()
  if (rim) Object.assign(context, {strokeStyle: rim, lineWidth: size + 1.6}).stroke()
  context.setLineDash(DASHES[mark])
  Object.assign(context, {strokeStyle: colour, lineWidth: size}).stroke()
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Look} look
 * @param {Pixel[]} pixels
 */
function drawPoints(context, {mark, colour, size, rim}, pixels) {
  const radius = size / 2, taken = new Set()
  Object.assign(context, {strokeStyle: rim || colour, lineWidth: rim ? 0.6 : 1})
  for (const [u, v] of pixels) {
    const spot = 65536 * Math.round(u) + Math.round(v)  // Thousands of cells may share one.
    if (!Number.isFinite(spot) || taken.has(spot)) continue
    taken.add(spot)
    context.beginPath()
    if (mark === "dot") context.arc(u, v, radius, 0, 2 * Math.PI)
    for (const [du, dv] of SHAPES[mark] ?? []) context.lineTo(u + du * radius, v + dv * radius)
    if (mark !== "cross") { context.closePath(); context.fill() }
    if (mark === "cross" || rim) context.stroke()
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Look} look
 * @param {Pixel[]} pixels
 */
export function drawSeries(context, look, pixels) {
  const draw = look.mark in DASHES || look.mark === "area" ? drawLine : drawPoints
  context.save()
  Object.assign(context, {fillStyle: look.colour, globalAlpha: look.opacity, lineJoin: "round"})
  draw(context, look, pixels)
  context.restore()
}

/**
 * @param {{x: string, y: string}} series  The keys of its arrays.
 * @param {(key: string) => Float64Array} blob
 * @param {{pixel: (place: number[]) => Pixel}} area
 */
export const pixelsOf = ({x, y}, blob, area) => Array.from(blob(x), (at, n) => area.pixel([at, blob(y)[n]]))
