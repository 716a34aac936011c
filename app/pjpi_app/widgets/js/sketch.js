// Drawing and reshaping outlines. The browser shows a gesture as it happens, and reports it when it ends.
import {INK, followDrag, pointerIn, strokePath, tracePath} from "./axes.js"

const REACH = 8, DOUBLE_TAP_PIXELS = 4, DOUBLE_TAP_MS = 400
const OUTLINE_COLOURS = {untrusted: "#d55e00", trusted: "#00805c", interfaces: INK,
  untrusted_bodies: "#d55e00", trusted_bodies: "#00805c", untrusted_above: "#d55e00", untrusted_below: "#d55e00",
  zones: "#e69f00", sources: "#e0218a", wells: "#0072b2", boundaries: "#56b4e9", monitors: "#009e73"}

function distanceToEdge([px, py], [ax, ay], [bx, by]) {
  const dx = bx - ax, dy = by - ay
  const t = Math.max(0, Math.min(1, ((px - ax) * dx + (py - ay) * dy) / (dx * dx + dy * dy || 1)))
  return Math.hypot(px - ax - t * dx, py - ay - t * dy)
}

function encloses(corners, [px, py]) {
  let inside = false
  corners.forEach(([ax, ay], i) => {
    const [bx, by] = corners[(i + 1) % corners.length]
    if (ay > py !== by > py && px < ax + ((py - ay) * (bx - ax)) / (by - ay)) inside = !inside
  })
  return inside
}

// What lies under the pointer: a corner or an edge of the selected outline, or else any outline as a whole.
function grab(shapes, selected, pixel) {
  const edgeOf = ({corners, closed}) => corners.findIndex((corner, i) =>
    (closed || i + 1 < corners.length) && distanceToEdge(pixel, corner, corners[(i + 1) % corners.length]) < REACH)
  const chosen = shapes[selected]
  if (chosen && !chosen.rigid) {
    const distances = chosen.corners.map(([x, y]) => Math.hypot(x - pixel[0], y - pixel[1]))
    const nearest = Math.min(...distances)
    if (nearest < REACH) return {shape: selected, corner: distances.indexOf(nearest)}
    // A line has no inside to take hold of, so dragging it moves it.
    if (edgeOf(chosen) >= 0) return {shape: selected, edge: edgeOf(chosen), whole: !chosen.closed}
  }
  let shape = shapes.findLastIndex((s) => edgeOf(s) >= 0)
  if (shape < 0 && chosen?.closed && encloses(chosen.corners, pixel)) shape = selected
  if (shape < 0) shape = shapes.findLastIndex((s) => s.closed && encloses(s.corners, pixel))
  return shape < 0 ? null : {shape, whole: true}
}

function hatch(context, area, rings) {
  context.save()
  context.beginPath()
  for (const ring of rings) tracePath(context, area, ring, true)
  context.clip("evenodd")
  context.fillStyle = "rgba(255, 255, 255, 0.25)"
  context.fillRect(0, 0, area.width, area.height)
  context.beginPath()
  for (let u = -area.height; u < area.width; u += 9) {
    context.moveTo(u, area.height)
    context.lineTo(u + area.height, 0)
  }
  Object.assign(context, {strokeStyle: "rgba(29, 43, 51, 0.5)", lineWidth: 0.8})
  context.stroke()
  context.restore()
}

// What is drawn in a plotting area. Each plane of a 3D model has its own.
export const sketchOn = ({sketch}, {plane}) => plane ? sketch?.planes?.[plane] : sketch?.outlines && sketch

// `borders` are where regions that were drawn on other planes meet this one. An outline that is `aside` misses it.
export function drawSketch(context, area, {outlines, selected, draft, tool, hatched, borders = []}) {
  if (hatched.length) hatch(context, area, hatched)
  for (const [kind, points] of borders) strokePath(context, area, points, {colour: OUTLINE_COLOURS[kind], size: 1.5})
  for (const {handle, points, closed, aside} of outlines) {
    const look = aside ? {size: 1, mark: "dotted"} : {size: 2}
    strokePath(context, area, points, {closed, colour: OUTLINE_COLOURS[handle[0]], ...look})
  }
  strokePath(context, area, draft, {size: 2, mark: "dashed"})
  Object.assign(context, {fillStyle: "white", strokeStyle: INK, lineWidth: 1})
  for (const corner of [...draft, ...(tool === "edit" && outlines[selected]?.points || [])]) {
    const [u, v] = area.pixel(corner)
    context.fillRect(u - 4, v - 4, 8, 8)
    context.strokeRect(u - 4, v - 4, 8, 8)
  }
}

// Takes a press of the pointer for drawing or editing. Returns false if it is neither, and so may pan.
export function beginSketch(board, frame, area, down) {
  const {outlines, selected, tool} = sketchOn(board.node, area), editing = tool === "edit"
  const from = pointerIn(frame, down), start = area.place(from), path = [start]
  const shapes = outlines.map((outline) => ({...outline, corners: outline.points.map(area.pixel)}))
  const held = editing ? grab(shapes, selected, from) : null, shape = held && shapes[held.shape]
  if (tool === "pan" || down.shiftKey || (editing && !held)) return false

  const report = (message) => board.report(message, area)
  const preview = (points) => { Object.assign(board, {stroke: points, strokePlane: area.plane}).repaint() }
  const reshaped = (to) => {
    if (held.whole) return shape.points.map(([x, z]) => [x + to[0] - start[0], z + to[1] - start[1]])
    return "corner" in held ? shape.points.toSpliced(held.corner, 1, to) : shape.points.toSpliced(held.edge + 1, 0, to)
  }
  const tap = (event) => {
    const last = board.lastTap
    const twice = last && event.timeStamp - last.time < DOUBLE_TAP_MS &&
      Math.hypot(from[0] - last.at[0], from[1] - last.at[1]) <= DOUBLE_TAP_PIXELS
    board.lastTap = twice ? null : {time: event.timeStamp, at: from}
    if (!editing) report(twice ? {action: "finish"} : {action: "corner", points: [start]})
    else if (twice && ("corner" in held || "edge" in held)) {
      const {points, handle} = shape
      const changed = "corner" in held ? points.toSpliced(held.corner, 1) : points.toSpliced(held.edge + 1, 0, start)
      report({action: "reshape", handle, points: changed})
    } else report({action: "select", handle: shape.handle})
  }
  followDrag(frame, down, {
    move(at) {
      path.push(area.place(at))
      const points = editing ? reshaped(path.at(-1)) : path
      preview(shape?.closed ? [...points, points[0]] : points)
    },
    end(dragged, event) {
      preview([])
      if (!dragged) tap(event)
      else if (editing) report({action: "reshape", handle: shape.handle, points: reshaped(path.at(-1))})
      else report({action: "stroke", points: path})
    },
  })
  return true
}
