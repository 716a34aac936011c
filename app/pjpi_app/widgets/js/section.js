// One tomogram: cells, sensors and outlines.
import {INK, MUTED, clipped, drawAxes, makeCanvas, pairsOf, rounded, strokePath, tracePath} from "./axes.js"
import {opacityAt, paintCells} from "./cells.js"
import {GUTTER, X_AXIS} from "./layout.js"
import {beginSketch, drawSketch, sketchOn} from "./sketch.js"

const MARKS = {
  stations: {corners: [[-1, -0.7], [1, -0.7], [0, 1]], fill: "white", size: 1},
  electrodes: {fill: INK, size: 0.42},
  points: {corners: [[0, -1], [0.7, 0], [0, 1], [-0.7, 0]], fill: "white", size: 2},
}
const UNUSED_SENSOR = "#9aa0a6"

function drawMarks(context, area, places, {corners, fill, size}, used) {
  const radius = size * (Math.max(area.width, area.height) < 300 ? 2.4 : 3.4)
  places.forEach((place, n) => {
    const [u, v] = area.pixel(place), unused = used && !used[n]
    context.beginPath()
    if (corners) corners.forEach(([du, dv]) => context.lineTo(u + du * radius, v + dv * radius))
    else context.arc(u, v, radius, 0, 2 * Math.PI)
    context.closePath()
    Object.assign(context, {fillStyle: unused ? UNUSED_SENSOR : fill, strokeStyle: unused ? UNUSED_SENSOR : INK})
    context.lineWidth = 0.6
    context.fill()
    context.stroke()
  })
}

function drawRays(context, area, points) {
  context.beginPath()
  pairsOf(points).forEach((place, n) => {
    if (!Number.isNaN(place[0])) context[Number.isNaN(points[2 * n - 2]) ? "moveTo" : "lineTo"](...area.pixel(place))
  })
  Object.assign(context, {strokeStyle: "rgba(255, 110, 30, 0.55)", lineWidth: 0.4})
  context.stroke()
}

// Beside a pixel, within the plotting area, and with a white rim.
function drawLabel(context, area, text, [u, v]) {
  Object.assign(context, {font: "600 11px system-ui, sans-serif", textAlign: "left", textBaseline: "top", lineWidth: 3})
  Object.assign(context, {fillStyle: INK, strokeStyle: "rgba(255, 255, 255, 0.85)"})
  const left = Math.min(u + 4, area.width - context.measureText(text).width - 3), top = Math.min(v + 3, area.height - 14)
  context.strokeText(text, left, top)
  context.fillText(text, left, top)
}

function drawOverlay(context, area, overlay, blob) {
  for (const [colour, points] of overlay.fills ?? []) {
    context.beginPath()
    tracePath(context, area, points, true)
    context.fillStyle = colour
    context.fill()
  }
  for (const points of overlay.areas ?? []) strokePath(context, area, points, {closed: true, dash: [4, 3]})
  strokePath(context, area, overlay.highlight ?? [], {colour: "#e69f00", width: 5})
  for (const points of overlay.borders ?? []) strokePath(context, area, points, {dash: [4, 3]})
  for (const points of overlay.interfaces ?? []) strokePath(context, area, points)
  for (const [kind, mark] of Object.entries(MARKS)) {
    drawMarks(context, area, pairsOf(blob(overlay[kind])), mark, overlay.used?.[kind])
  }
  for (const [x, y, text] of overlay.labels ?? []) {
    if (x >= area.view[0] && x <= area.view[1] && y >= area.view[2]) drawLabel(context, area, text, area.pixel([x, y]))
  }
}

export function sectionTile(board) {
  const {frame, begin} = makeCanvas(), {blob} = board.page
  let tile, column, area, lookUp, image, imageKey

  return {
    frame,
    zoomKey: () => tile.plane ?? "sections",
    area: () => area,

    draw(newTile, newColumn, newArea, {leftmost, lowest}) {
      [tile, column, area] = [newTile, {...newColumn, overlay: newTile.overlay ?? newColumn.overlay}, newArea]
      const context = begin(area.width, area.height, {left: leftmost ? GUTTER : 0, bottom: X_AXIS})
      lookUp = tile.values && board.cellTable(tile, area)
      if (lookUp) {
        const scale = board.node.scales[tile.scale]
        const key = JSON.stringify([lookUp.key, tile.values, tile.corners, tile.opacity, scale])
        const arrays = {values: blob(tile.values), corners: blob(tile.corners), opacity: blob(tile.opacity)}
        if (key !== imageKey) image = paintCells(lookUp, arrays, scale, board.colourOf(tile.scale))
        imageKey = key
        const origin = context.getTransform()
        context.putImageData(image, origin.e, origin.f)
      }
      clipped(context, area, () => {
        const {marker} = board.node, sketch = sketchOn(board.node, area)
        if (tile.rays) drawRays(context, area, blob(tile.rays))
        if (column.overlay) drawOverlay(context, area, column.overlay, blob)
        context.globalAlpha = 0.55
        for (const line of tile.lines ?? []) strokePath(context, area, line, {width: 0.8})
        context.globalAlpha = 1
        if (sketch && column.sketched) drawSketch(context, area, sketch)
        if (board.strokePlane === area.plane) strokePath(context, area, board.stroke, {width: 2, dash: [5, 4]})
        if (marker !== null) strokePath(context, area, [[marker, area.view[2]], [marker, area.view[3]]], {dash: [2, 3]})
        Object.assign(context, {fillStyle: MUTED, font: "12px system-ui, sans-serif", textAlign: "center"})
        context.fillText(tile.note ?? "", area.width / 2, area.height / 2, area.width - 8)
        if (tile.axes) drawLabel(context, area, `${tile.axes[0]} →`, [area.width, area.height])
        if (tile.axes) drawLabel(context, area, `↑ ${tile.axes[1]}`, [0, area.height])
      })
      drawAxes(context, area, {x: lowest ? "" : undefined, y: leftmost ? "" : undefined, unit: " m"})
    },

    describe([u, v]) {
      const names = tile.axes ?? ["x", "z"]
      const lines = [area.place([u, v]).map((at, n) => `${names[n]} ${at.toFixed(1)} m`).join(", ")]
      for (const [kind, numbers] of Object.entries(column.overlay?.numbers ?? {})) {
        const distances = pairsOf(blob(column.overlay[kind])).map(area.pixel).map(([a, b]) => Math.hypot(a - u, b - v))
        const nearest = distances.indexOf(Math.min(...distances))
        if (distances[nearest] < 6) lines.unshift(`${kind === "stations" ? "Station" : "Electrode"} ${numbers[nearest]}`)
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
