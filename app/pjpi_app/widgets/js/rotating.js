// Surfaces in 3D that a drag turns. They are painted pixel by pixel with a depth buffer, so no graphics card is needed.
import {INK, LABEL_FONT, MUTED, clipped, followDrag, makeCanvas, pointerIn, rounded} from "./axes.js"
import {UNTRUSTED_GREY} from "./cells.js"

const FIRST_TURN = {azimuth: 0.6, tilt: 0.45}, RADIANS_PER_PIXEL = 0.01

// From x, y and z to right, up and towards the eye.
function turning({azimuth, tilt}) {
  const [ca, sa, ct, st] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(tilt), Math.sin(tilt)]
  return (x, y, z) => { const away = y * ca - x * sa; return [x * ca + y * sa, z * ct + away * st, z * st - away * ct] }
}

// Calls `visit` with each pixel of a triangle, and the weights there of its second and third corner.
function eachPixel([a, b, c], width, height, visit) {
  const twiceArea = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
  if (!twiceArea) return
  const range = (n, size) =>
    [Math.max(0, Math.ceil(Math.min(a[n], b[n], c[n]))), Math.min(size - 1, Math.floor(Math.max(a[n], b[n], c[n])))]
  const [left, right] = range(0, width), [top, bottom] = range(1, height)
  for (let v = top; v <= bottom; v++) {
    for (let u = left; u <= right; u++) {
      const s = ((u - a[0]) * (c[1] - a[1]) - (v - a[1]) * (c[0] - a[0])) / twiceArea
      const t = ((v - a[1]) * (b[0] - a[0]) - (u - a[0]) * (b[1] - a[1])) / twiceArea
      if (s > -1e-6 && t > -1e-6 && s + t < 1 + 1e-6) visit(v * width + u, s, t)
    }
  }
}

// How bright a face is that is lit from the eye.
function lighting([a, b, c]) {
  const [p, q] = [b, c].map((corner) => corner.map((value, n) => value - a[n]))
  const normal = [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]]
  return 0.68 + 0.32 * Math.abs(normal[2]) / Math.hypot(...normal)
}

function paintSurfaces({triangles, values, half}, colourOf, onScreen, width, height) {
  const image = new ImageData(width, height), depth = new Float32Array(width * height).fill(-Infinity)
  const shown = new Float32Array(width * height).fill(NaN)
  values.forEach((value, n) => {
    const colour = value === Infinity ? UNTRUSTED_GREY : colourOf(value), at = triangles.subarray(9 * n, 9 * n + 9)
    if (!colour) return
    const corners = [0, 3, 6].map((k) => onScreen(at[k], at[k + 1], at[k + 2])), light = lighting(corners)
    const [a, b, c] = corners, rgba = [colour[0] * light, colour[1] * light, colour[2] * light, 255]
    eachPixel(corners, width, height, (pixel, s, t) => {
      const near = a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2])
      if (near <= depth[pixel]) return
      for (let k = 0; k < 3; k++) {
        if (Math.abs(at[k] + s * (at[k + 3] - at[k]) + t * (at[k + 6] - at[k])) > 1.001 * half[k]) return
      }
      depth[pixel] = near
      shown[pixel] = value
      image.data.set(rgba, 4 * pixel)
    })
  })
  return {image, depth, shown}
}

export function rotatingTile(board) {
  const {frame, begin} = makeCanvas(), {blob} = board.page, turn = () => board.zooms.get("turn") ?? FIRST_TURN
  let tile, area, painted

  function drawBox(context, onScreen) {
    const corner = (n) => onScreen(...tile.half.map((reach, k) => n >> k & 1 ? reach : -reach))
    Object.assign(context, {strokeStyle: "rgba(90, 106, 115, 0.45)", lineWidth: 1, fillStyle: INK, font: LABEL_FONT})
    context.beginPath()
    for (let n = 0; n < 8; n++) {
      for (const bit of [1, 2, 4].filter((bit) => !(n & bit))) {
        context.moveTo(...corner(n))
        context.lineTo(...corner(n | bit))
      }
    }
    context.stroke()
    for (const [k, name] of [..."xyz"].entries()) context.fillText(`+${name}`, ...corner(1 << k).slice(0, 2))
  }

  return {
    frame,
    zoomKey: () => "rotating",
    area: () => area,

    draw(newTile, column, newArea) {
      [tile, area] = [newTile, newArea]
      const {width, height, view} = area, context = begin(width, height, {left: 0, bottom: 0}), turned = turning(turn())
      const scale = 0.5 * Math.min(width, height) / Math.hypot(...tile.half) * tile.frame[1] / (view[1] - view[0])
      const onScreen = (x, y, z) => {
        const [right, up, near] = turned(x, y, z)
        return [width / 2 + scale * right, height / 2 - scale * up, scale * near]
      }
      const surfaces = {triangles: blob(tile.triangles), values: blob(tile.values) ?? [], half: tile.half}
      painted = paintSurfaces(surfaces, tile.scale && board.colourOf(tile.scale), onScreen, width, height)
      const picture = new OffscreenCanvas(width, height), sensors = blob(tile.sensors)
      picture.getContext("2d").putImageData(painted.image, 0, 0)
      clipped(context, area, () => {
        drawBox(context, onScreen)
        context.drawImage(picture, 0, 0)
        context.fillStyle = INK
        for (let n = 0; n < sensors.length; n += 3) {
          const [u, v, near] = onScreen(...sensors.subarray(n, n + 3))
          if (near + 2 > painted.depth[Math.round(v) * width + Math.round(u)]) context.fillRect(u - 1.5, v - 1.5, 3, 3)
        }
        Object.assign(context, {fillStyle: MUTED, textAlign: "center"})
        context.fillText(tile.note ?? "", width / 2, height / 2, width - 8)
      })
    },

    describe([u, v]) {
      const value = painted.shown[Math.floor(v) * area.width + Math.floor(u)]
      return Number.isFinite(value) ? [`${rounded(value)} ${board.node.scales[tile.scale].units}`] : ["Drag to turn"]
    },

    press(down) {
      const from = pointerIn(frame, down), {azimuth, tilt} = turn()
      followDrag(frame, down, {move([u, v]) {
        board.zooms.set("turn", {
          azimuth: azimuth - RADIANS_PER_PIXEL * (u - from[0]),
          tilt: Math.max(-Math.PI / 2, Math.min(Math.PI / 2, tilt + RADIANS_PER_PIXEL * (v - from[1]))),
        })
        board.repaint()
      }})
      return true
    },
  }
}
