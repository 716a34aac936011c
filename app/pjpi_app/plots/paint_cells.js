// Paints the cells of a triangle mesh as an image with one pixel per pixel of the plot.
// A table from pixel to cell is made again only when the mesh or the view changes, so an iteration costs one
// look-up per pixel, and only its column of values travels. Changes within one screen refresh are painted once.

function cellTable({x0, z0, x1, z1, x2, z2}, left, bottom, dx, dz, width, height) {
  const table = new Int32Array(width * height).fill(-1)
  for (let cell = 0; cell < x0.length; cell++) {
    const u = [x0[cell], x1[cell], x2[cell]].map((x) => (x - left) / dx - 0.5)
    const v = [z0[cell], z1[cell], z2[cell]].map((z) => (z - bottom) / dz - 0.5)
    const lastRow = Math.min(height - 1, Math.floor(Math.max(...v)))
    for (let row = Math.max(0, Math.ceil(Math.min(...v))); row <= lastRow; row++) {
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
  return table
}

function paint({plot, mesh, cells, picture}, memory) {
  const {value, shade, grey} = cells.data
  const width = plot.frame_width, height = plot.frame_height
  const left = plot.x_range.start, bottom = plot.y_range.start
  const dw = plot.x_range.end - left, dh = plot.y_range.end - bottom
  if (value.length !== mesh.data.x0.length || !(dw > 0 && dh > 0)) return  // The rest is on its way.

  const view = [left, bottom, dw, dh, width, height].join()
  if (memory.view !== view || memory.mesh !== mesh.data.x0) {
    memory.table = cellTable(mesh.data, left, bottom, dw / width, dh / height, width, height)
    Object.assign(memory, {view, mesh: mesh.data.x0})
  }
  const {table} = memory
  const values = new Float32Array(table.length).fill(NaN), shades = values.slice(), greys = values.slice()
  for (let pixel = 0; pixel < table.length; pixel++) {
    const cell = table[pixel]
    if (cell < 0) continue
    values[pixel] = value[cell]
    shades[pixel] = shade[cell]
    if (grey[cell]) greys[pixel] = 1
  }
  const Image = picture.data.value[0].constructor  // Bokeh's two-dimensional Float32Array.
  picture.data = {
    value: [new Image(values, [height, width])],
    shade: [new Image(shades, [height, width])],
    grey: [new Image(greys, [height, width])],
    x: [left], y: [bottom], dw: [dw], dh: [dh],
  }
}

const memories = new WeakMap()

export default function repaint(models) {
  if (!memories.has(models.picture)) {
    memories.set(models.picture, {})
    // Connected here, because callbacks stored on the shared ranges would tie every tomogram to every other,
    // and the server would walk through all of them for each.
    for (const range of [models.plot.x_range, models.plot.y_range]) {
      for (const end of [range.properties.start, range.properties.end]) {
        end.change.connect(() => { if (models.plot.document) repaint(models) })
      }
    }
  }
  const memory = memories.get(models.picture)
  memory.request ??= requestAnimationFrame(() => {
    memory.request = null
    paint(models, memory)
  })
}
