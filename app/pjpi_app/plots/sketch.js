// Drawing and reshaping outlines. The browser shows a gesture as it happens, and reports it when it ends.
// Pointer events are read directly, since Bokeh's gestures drop a drag that starts slowly.
const REACH = 8, SLACK = 4, DOUBLE_TAP_MS = 400  // The first two in pixels.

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
  if (chosen) {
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

export default function ({plot, outlines, mode, stroke, gesture}, _model, _data, {index}) {
  const view = index.find_one(plot)
  const canvas = view?.canvas_view.el
  if (!canvas || canvas.sketching) return
  canvas.sketching = true
  const pixelOf = (event) => {
    const box = canvas.getBoundingClientRect()
    return [event.clientX - box.left, event.clientY - box.top]
  }
  const metres = ([x, y]) => [view.frame.x_scale.invert(x), view.frame.y_scale.invert(y)]
  const pixels = ([x, z]) => [view.frame.x_scale.compute(x), view.frame.y_scale.compute(z)]
  const preview = (points) => { stroke.data = {x: points.map((p) => p[0]), z: points.map((p) => p[1])} }
  let serial = 0, lastTap = null
  const report = (message) => {
    const pixel = Math.abs(metres([1, 0])[0] - metres([0, 0])[0])
    gesture.data = {json: [JSON.stringify({...message, pixel, serial: serial++})]}
  }

  canvas.addEventListener("pointerdown", (down) => {
    const from = pixelOf(down), start = metres(from)
    if (down.button !== 0 || down.shiftKey || !view.frame.bbox.contains(...from)) return
    const editing = mode.data.tool[0] === "edit"
    const shapes = outlines.data.json.map((text) => JSON.parse(text))
    shapes.forEach((shape) => { shape.corners = shape.points.map(pixels) })
    const held = editing ? grab(shapes, mode.data.selected[0], from) : null
    const shape = held && shapes[held.shape]
    if (!editing || held) down.stopPropagation()  // Otherwise the plot pans.
    const path = [start]
    let dragged = false

    const reshaped = (to) => {
      if (held.whole) return shape.points.map(([x, z]) => [x + to[0] - start[0], z + to[1] - start[1]])
      return "corner" in held ? shape.points.toSpliced(held.corner, 1, to) : shape.points.toSpliced(held.edge + 1, 0, to)
    }
    const move = (event) => {
      const at = pixelOf(event)
      dragged ||= Math.hypot(at[0] - from[0], at[1] - from[1]) > SLACK
      if (!dragged) return
      path.push(metres(at))
      if (!editing) preview(path)
      else if (held) {
        const points = reshaped(path.at(-1))
        preview(shape.closed ? [...points, points[0]] : points)
      }
    }
    const tap = (event) => {
      const twice = lastTap && event.timeStamp - lastTap.time < DOUBLE_TAP_MS &&
        Math.hypot(from[0] - lastTap.at[0], from[1] - lastTap.at[1]) <= SLACK
      lastTap = twice ? null : {time: event.timeStamp, at: from}
      if (!editing) report(twice ? {action: "finish"} : {action: "corner", points: [start]})
      else if (twice && held && ("corner" in held || "edge" in held)) {
        const points = "corner" in held ? shape.points.toSpliced(held.corner, 1) : shape.points.toSpliced(held.edge + 1, 0, start)
        report({action: "reshape", handle: shape.handle, points})
      } else report({action: "select", handle: shape?.handle})
    }
    const listening = new AbortController()
    const end = (event) => {
      listening.abort()
      preview([])
      if (event.type === "pointercancel") return
      if (!dragged) tap(event)
      else if (!editing) report({action: "stroke", points: path})
      else if (held) report({action: "reshape", handle: shape.handle, points: reshaped(path.at(-1))})
    }
    for (const [type, listener] of [["pointermove", move], ["pointerup", end], ["pointercancel", end]]) {
      window.addEventListener(type, listener, {capture: true, signal: listening.signal})
    }
  }, {capture: true})
}
