// One mark per reading, in a cross-plot, a pseudosection or traveltime curves.
import {INK, clipped, drawAxes, drawRules, followDrag, makeCanvas, pointerIn, rounded, strokePath} from "./axes.js"
import {make, whenChanged} from "./dom.js"
import {CHART_AXES} from "./layout.js"
import {drawSeries, pixelsOf} from "./series.js"

const LEFT_OUT = "#8a9096"

export const boundsOf = ({x, y}) => [...x.limits, ...y.limits]

export function chartTile(board) {
  const {frame, begin} = makeCanvas(), {blob} = board.page
  const numbers = make("div", "numbers"), band = Object.assign(make("div", "band"), {hidden: true})
  frame.append(numbers, band)
  const print = whenChanged((parts) => numbers.replaceChildren(...parts.map(({part, text, corner, readings}) => {
    const number = make("span", corner, text)
    number.title = `χ² of the ${part} part, ${readings} readings`
    return number
  })))
  let tile, area

  // Half the width and height of a mark, in pixels.
  function reach() {
    const [left, right, bottom, top] = area.view
    if (!tile.cell) return Array(2).fill(Math.max(1, Math.min(4.5, tile.dot * area.width / 2)))
    return [tile.cell[0] / (right - left) * area.width / 2, Math.abs(tile.cell[1] / (top - bottom)) * area.height / 2]
  }
  function eachMark(visit) {
    const places = blob(tile.places)
    for (let n = 0; 2 * n < places.length; n++) visit(n, ...area.pixel([places[2 * n], places[2 * n + 1]]))
  }
  function markAt([u, v]) {
    let found = -1, least = Math.max(...reach(), 4) * Math.SQRT2
    eachMark((n, a, b) => {
      const distance = Math.hypot(a - u, b - v)
      if (distance < least) [found, least] = [n, distance]
    })
    return found
  }

  function drawReadings(context) {
    const shades = blob(tile.shades), colourOf = board.colourOf(tile.scale), [du, dv] = reach()
    const style = (n) => { const colour = colourOf(shades[n]); return colour ? `rgb(${colour})` : LEFT_OUT }
    const places = blob(tile.places)
    for (const curve of tile.curves ?? []) {
      strokePath(context, area, curve.map((n) => [places[2 * n], places[2 * n + 1]]), {colour: style(curve[0]), size: 1})
    }
    const ratio = context.getTransform().a, snap = (pixel) => Math.round(pixel * ratio) / ratio
    const box = (u, v) => [snap(u - du), snap(v - dv), snap(u + du) - snap(u - du) || 1, snap(v + dv) - snap(v - dv) || 1]
    eachMark((n, u, v) => { context.fillStyle = style(n); context.fillRect(...box(u, v)) })
    const selected = new Set(tile.selected), rows = blob(tile.rows)
    Object.assign(context, {strokeStyle: INK, lineWidth: 1.5})
    if (selected.size) eachMark((n, u, v) => { if (selected.has(rows[n])) context.strokeRect(...box(u, v)) })
  }

  function select(down) {
    const from = pointerIn(frame, down)
    let to = from
    followDrag(frame, down, {
      move(at) {
        to = at
        const [left, top] = [0, 1].map((n) => `${Math.min(from[n], to[n])}px`)
        const [width, height] = [0, 1].map((n) => `${Math.abs(from[n] - to[n])}px`)
        Object.assign(band.style, {left, top, width, height})
        band.hidden = false
      },
      end(dragged) {
        band.hidden = true
        const marks = dragged ? [] : [markAt(from)].filter((n) => n >= 0), rows = blob(tile.rows)
        const between = (value, n) => (value - from[n]) * (value - to[n]) <= 0
        if (dragged) eachMark((n, u, v) => { if (between(u, 0) && between(v, 1)) marks.push(n) })
        board.report({action: "mark", method: tile.method, rows: marks.map((n) => rows[n]), add: down.shiftKey}, area)
      },
    })
  }

  return {
    frame,
    zoomKey: () => String(boundsOf(tile)),
    area: () => area,

    draw(newTile, column, newArea, {axes}) {
      [tile, area] = [newTile, newArea]
      const context = begin(area.width, area.height, axes ? CHART_AXES : {left: 0, bottom: 0})
      clipped(context, area, () => {
        context.fillStyle = tile.ground
        context.fillRect(0, 0, area.width, area.height)
        for (const series of tile.series) drawSeries(context, series, pixelsOf(series, blob, area))
        drawReadings(context)
        drawRules(context, area, tile, {colour: INK, rim: "white"})
      })
      if (axes) drawAxes(context, area, {x: tile.x, y: tile.y, left: CHART_AXES.left})
      print(tile.numbers ?? [])
    },

    describe(pointer) {
      const n = markAt(pointer), count = tile.roles.length
      if (n < 0) return []
      const sensors = blob(tile.sensors).subarray(count * n, count * (n + 1))
      return [
        `${tile.quantity} ${rounded(blob(tile.values)[n])} ${tile.units}`,
        tile.roles.map((role, k) => `${role} ${sensors[k] || "remote"}`).join(", "),
        `Data row ${blob(tile.rows)[n]}`,
      ]
    },

    press(down) {
      if (tile.selected && !down.altKey) select(down)
      return Boolean(tile.selected) && !down.altKey
    },
  }
}
