// Paints the cells of a triangle mesh as an image, through a table from pixel to cell. Sections of one mesh share the
// table, which is made again only when the view changes, so an iteration costs one look-up per pixel.
import {fractionOf, valueAt} from "./axes.js"

export const UNTRUSTED_GREY = [185, 190, 194]

export function cellTable(nodes, cells, [left, right, bottom, top], width, height) {
  const table = new Int32Array(width * height).fill(-1), u = [0, 0, 0], v = [0, 0, 0]
  const planes = new Float64Array(2 * cells.length)
  for (let cell = 0; 3 * cell < cells.length; cell++) {
    for (let corner = 0; corner < 3; corner++) {
      const node = cells[3 * cell + corner]
      u[corner] = (nodes[2 * node] - left) / (right - left) * width - 0.5
      v[corner] = (top - nodes[2 * node + 1]) / (top - bottom) * height - 0.5
    }
    // The weights of the second and the third corner, as planes over the pixels.
    const twiceArea = (u[1] - u[0]) * (v[2] - v[0]) - (u[2] - u[0]) * (v[1] - v[0])
    const slopes = [v[2] - v[0], u[0] - u[2], v[0] - v[1], u[1] - u[0]].map((slope) => slope / twiceArea)
    planes.set([u[0], v[0], ...slopes], 6 * cell)
    const lastRow = Math.min(height - 1, Math.floor(Math.max(v[0], v[1], v[2])))
    for (let row = Math.max(0, Math.ceil(Math.min(v[0], v[1], v[2]))); row <= lastRow; row++) {
      let from = Infinity, to = -Infinity
      for (let a = 0, b = 2; a < 3; b = a++) {
        if (v[a] === v[b] || (row - v[a]) * (row - v[b]) > 0) continue
        const crossing = u[a] + ((row - v[a]) / (v[b] - v[a])) * (u[b] - u[a])
        from = Math.min(from, crossing)
        to = Math.max(to, crossing)
      }
      // The slack closes the gaps that rounding would leave between neighbours.
      from = Math.max(0, Math.ceil(from - 1e-6))
      to = Math.min(width - 1, Math.floor(to + 1e-6))
      if (from <= to) table.fill(cell, row * width + from, row * width + to + 1)
    }
  }
  return {table, width, height, cells, planes}
}

// What is `first`, `second` and `third` at a cell's corners, at one of its pixels.
function between({width, planes}, pixel, cell, first, second, third) {
  const at = 6 * cell, du = pixel % width - planes[at], dv = Math.floor(pixel / width) - planes[at + 1]
  return first + (second - first) * (planes[at + 2] * du + planes[at + 3] * dv) +
    (third - first) * (planes[at + 4] * du + planes[at + 5] * dv)
}

// From 0 to 255, given that of each node.
export function opacityAt(lookUp, opacity, pixel) {
  const {table, cells} = lookUp, at = 3 * table[pixel]
  return between(lookUp, pixel, table[pixel], opacity[cells[at]], opacity[cells[at + 1]], opacity[cells[at + 2]])
}

function packed(colours) {
  const bytes = new Uint8Array(4 * colours.length)
  colours.forEach((colour, n) => {
    if (!colour) return
    bytes.set(colour, 4 * n)
    bytes[4 * n + 3] = 255
  })
  return new Uint32Array(bytes.buffer)
}

// A value of NaN is blank, and one of Infinity is grey. With values at the `corners`, contours replace the cells.
export function paintCells(lookUp, {values, corners, opacity, contours = 0}, scale, colourOf) {
  const {table, width, height} = lookUp
  const ofCell = packed(Array.from(values, (value) => value === Infinity ? UNTRUSTED_GREY : colourOf(value)))
  const image = new ImageData(width, height), pixels = new Uint32Array(image.data.buffer)
  const bands = corners?.map((value) => contours * fractionOf(scale, value))
  const ofBand = packed(Array.from({length: contours}, (_, band) => colourOf(valueAt(scale, (band + 0.5) / contours))))
  for (let pixel = 0; pixel < table.length; pixel++) {
    const cell = table[pixel]
    if (cell < 0 || !ofCell[cell]) continue
    const band = bands ? between(lookUp, pixel, cell, bands[3 * cell], bands[3 * cell + 1], bands[3 * cell + 2]) : NaN
    pixels[pixel] = Number.isNaN(band) ? ofCell[cell] : ofBand[Math.max(0, Math.min(contours - 1, Math.floor(band)))]
    if (opacity) image.data[4 * pixel + 3] = opacityAt(lookUp, opacity, pixel)
  }
  return image
}
