// One tomogram: cells, sensors and outlines.
import {INK, MUTED, clipped, drawAxes, makeCanvas, rounded, strokePath} from "./axes.js"
import {opacityAt, paintCells} from "./cells.js"
import {GUTTER, X_AXIS} from "./layout.js"
import {DASHES, drawSeries, pixelsOf} from "./series.js"
import {beginSketch, drawSketch, sketchOn} from "./sketch.js"

const SMALL_TILE = 300, SMALL_MARKS = 0.7

// Beside a pixel, within the plotting area, and with a white rim.
function drawLabel(context, area, text, [u, v]) {
  Object.assign(context, {font: "600 11px system-ui, sans-serif", textAlign: "left", textBaseline: "top", lineWidth: 3})
  Object.assign(context, {fillStyle: INK, strokeStyle: "rgba(255, 255, 255, 0.85)"})
  const left = Math.min(u + 4, area.width - context.measureText(text).width - 3), top = Math.min(v + 3, area.height - 14)
  context.strokeText(text, left, top)
  context.fillText(text, left, top)
}

export function sectionTile(board) {
  const {frame, begin} = makeCanvas(), {blob} = board.page
  let tile, column, area, lookUp, image, imageKey
  const marks = () => [...tile.rays ?? [], ...tile.overlay ?? column.overlay ?? []].filter(({name}) => !tile.omits?.includes(name))

  function drawMarks(context) {
    const shrink = Math.max(area.width, area.height) < SMALL_TILE ? SMALL_MARKS : 1
    for (const series of marks()) {
      const places = pixelsOf(series, blob, area)
      drawSeries(context, series.mark in DASHES ? series : {...series, size: shrink * series.size}, places)
      series.notes.forEach((words, n) => {
        const [u, v] = places[n]
        if (u >= 0 && u <= area.width && v <= area.height) drawLabel(context, area, words, [u, v])
      })
    }
  }

  return {
    frame,
    zoomKey: () => tile.plane ?? "sections",
    area: () => area,

    draw(newTile, newColumn, newArea, {leftmost, lowest}) {
      [tile, column, area] = [newTile, newColumn, newArea]
      const context = begin(area.width, area.height, {left: leftmost ? GUTTER : 0, bottom: X_AXIS})
      lookUp = tile.values && board.cellTable(tile, area)
      if (lookUp) {
        const scale = board.node.scales[tile.scale]
        const key = JSON.stringify([lookUp.key, tile.values, tile.corners, tile.opacity, scale])
        const arrays = {values: blob(tile.values), corners: blob(tile.corners), opacity: blob(tile.opacity), contours: tile.contours}
        if (key !== imageKey) image = paintCells(lookUp, arrays, scale, board.colourOf(tile.scale))
        imageKey = key
        const origin = context.getTransform()
        context.putImageData(image, origin.e, origin.f)
      }
      clipped(context, area, () => {
        const {marker} = board.node, sketch = sketchOn(board.node, area)
        drawMarks(context)
        if (sketch && column.sketched) drawSketch(context, area, sketch)
        if (board.strokePlane === area.plane) strokePath(context, area, board.stroke, {size: 2, mark: "dashed"})
        if (marker !== null) strokePath(context, area, [[marker, area.view[2]], [marker, area.view[3]]], {mark: "dotted"})
        Object.assign(context, {fillStyle: MUTED, font: "12px system-ui, sans-serif", textAlign: "center"})
        context.fillText(tile.note ?? "", area.width / 2, area.height / 2, area.width - 8)
        if (tile.axes) drawLabel(context, area, `${tile.axes[0]} →`, [area.width, area.height])
        if (tile.axes) drawLabel(context, area, `↑ ${tile.axes[1]}`, [0, area.height])
      })
      drawAxes(context, area, {x: lowest && {}, y: leftmost && {}, unit: " m"})
    },

    describe([u, v]) {
      const names = tile.axes ?? ["x", "z"]
      const lines = [area.place([u, v]).map((at, n) => `${names[n]} ${at.toFixed(1)} m`).join(", ")]
      for (const series of marks().filter(({tips}) => tips.length)) {
        const distances = pixelsOf(series, blob, area).map(([a, b]) => Math.hypot(a - u, b - v)), least = Math.min(...distances)
        if (least < 6) lines.unshift(series.tips[distances.indexOf(least)])
      }
      if (!lookUp || u < 0 || u >= area.width) return lines
      const {table, width, height} = lookUp, scale = board.node.scales[tile.scale]
      const pixel = Math.floor(v / area.height * height) * width + Math.floor(u / area.width * width)
      const value = blob(tile.values)[table[pixel]]
      if (value === undefined) return lines
      const words = value === Infinity ? "no value solved for" : Number.isNaN(value) ? "not resolved" :
        scale.names?.[value] ?? `${rounded(value)} ${scale.units}`
      const faded = tile.opacity && Number.isFinite(value) && opacityAt(lookUp, blob(tile.opacity), pixel) < 128
      return [words.trim() + (faded ? ", not resolved" : ""), ...lines]
    },

    press: (down) => Boolean(sketchOn(board.node, area)) && beginSketch(board, frame, area, down),
    click: (pointer) => board.report({action: "click", points: [area.place(pointer)]}, area),
  }
}
