// Columns of tomograms over their cross-plots, with colour bars, a tooltip, and linked zoom.
import {colouring, explore, fractionOf, plottingArea} from "./axes.js"
import {cellTable} from "./cells.js"
import {boundsOf, chartTile} from "./chart.js"
import {make, setChildren, setText, whenChanged} from "./dom.js"
import {CHART_AXES, COLUMN_GAP, GUTTER, TILE_GAP, UNDER_TILE, X_AXIS, arrange} from "./layout.js"
import {rotatingTile} from "./rotating.js"
import {sectionTile} from "./section.js"

const SCROLLBAR = 12, LARGEST_TILE = 8000

function colourBar(scale, palette) {
  const count = palette.length / 3, strip = Object.assign(make("canvas"), {width: count, height: 1})
  const image = new ImageData(count, 1)
  for (let n = 0; n < count; n++) image.data.set([...palette.subarray(3 * n, 3 * n + 3), 255], 4 * n)
  strip.getContext("2d").putImageData(image, 0, 0)
  const ticks = scale.ticks.map(([value, words]) => {
    const tick = make("span", "", words)
    tick.style.left = `${100 * fractionOf(scale, value)}%`
    return tick
  })
  return make("div", "colour-bar", make("b", "", scale.label), make("div", "", strip, ...ticks))
}

// Hides the ticks that would run into the one before.
function thinOut(ticks) {
  let end = -Infinity
  for (const [tick, {left, right}] of ticks.map((tick) => [tick, tick.getBoundingClientRect()])) {
    tick.style.visibility = left > end ? "" : "hidden"
    if (left > end) end = right + 4
  }
}

// The frame, widened to the shape of the plotting area. Spare height goes below, since the ground ends at the top.
function groundView([left, right, bottom, top], width, height, trueScale) {
  if (!trueScale) return [left, right, bottom, top]
  const metres = Math.max((right - left) / width, (top - bottom) / height), middle = (left + right) / 2
  return [middle - metres * width / 2, middle + metres * width / 2, top - metres * height, top]
}

export function boardControl({page, send, signal, key}) {
  const zones = {heads: make("div", "heads"), sections: make("div", "sections"), charts: make("div", "charts")}
  const plots = make("div", "plots", zones.sections, zones.charts), room = make("div", "room", zones.heads, plots)
  const bars = make("div", "colour-bars"), tip = Object.assign(make("div", "tip"), {hidden: true})
  const reset = make("button", "quiet", "Reset zoom"), more = make("button", "more")
  const element = make("div", "", room, make("div", "footing", bars, more, reset), tip)
  if (!page.memory.has(key)) page.memory.set(key, {zooms: new Map()})  // Outlives a visit to another step.
  const memory = page.memory.get(key)
  let parts = new Map(), tables = new Map(), request = null, layout = null, rowTitles = []

  const board = {
    page, zooms: memory.zooms, stroke: [], node: null,
    scrolls: () => page.inline || zones.sections.scrollHeight > zones.sections.clientHeight + 2 ||
      zones.charts.scrollHeight > zones.charts.clientHeight + 8,
    repaint() { request ??= requestAnimationFrame(paint) },
    report: (gesture, {view, width, plane = null}) =>
      send({...gesture, plane, view, pixel: Math.abs(view[1] - view[0]) / width}),
    colourOf: (name) => colouring(board.node.scales[name], page.blob(board.node.scales[name].palette)),
    cellTable({nodes, cells}, {view, width, height}) {
      const size = [width, height].map((pixels) => Math.round(pixels * (window.devicePixelRatio || 1)))
      const key = String([nodes, cells, view, size])
      if (tables.get(nodes + cells)?.key !== key) {
        tables.set(nodes + cells, {key, ...cellTable(page.blob(nodes), page.blob(cells), view, ...size)})
      }
      return tables.get(nodes + cells)
    },
  }

  const showBars = whenChanged((scales) =>
    bars.replaceChildren(...scales.map((scale) => colourBar(scale, page.blob(scale.palette)))))
  const showHeads = whenChanged((heads) => zones.heads.replaceChildren(...heads.map(([title, caption, colour]) => {
    const name = make("div", "column-title", title), head = make("div", "", name, make("div", "caption", caption))
    head.title = `${title}\n${caption}`
    if (colour) head.style.borderBottom = `3px solid ${colour}`
    return head
  })))

  function nameNext() {
    const {scrollTop, clientHeight, scrollHeight, firstChild} = zones.sections
    more.hidden = !layout?.sections.scrolls || scrollHeight <= clientHeight + 2
    if (more.hidden) return
    const pitch = firstChild.offsetHeight / rowTitles.length, atEnd = scrollTop + clientHeight >= scrollHeight - 2
    const next = atEnd ? 0 : Math.min(Math.round(scrollTop / pitch) + 1, rowTitles.length - 1)
    setText(more, `${atEnd ? "↑" : "↓"} ${rowTitles[next]}`)
    more.onclick = () => zones.sections.scrollTo({top: next * pitch})
  }

  function fillZone(name, makeTile, {across, width, height, sizes, axes, scrolls, stacked}, viewOf, kept) {
    const part = (key, create) => kept.set(key, parts.get(key) ?? create()).get(key)
    const sizeOf = (n) => (sizes?.[n % sizes.length] ?? [width, height]).map((pixels) => Math.floor(pixels) > 0 ? Math.min(Math.floor(pixels), LARGEST_TILE) : 1)
    const gutter = sizes ? GUTTER : axes ? CHART_AXES.left : 0, isSection = name === "sections"
    const cells = board.node.columns.map((column, c) => {
      const cell = part(`${name}:${c}`, () => make("div", "cell"))
      cell.style.gridTemplateColumns = Array.from({length: across}, (_, n) => `${sizeOf(stacked ? n + 1 : n)[0] + gutter}px`).join(" ")
      setChildren(cell, column[name].map((tile, n) => {
        if (!tile) return part(`${name}:${c}:${n}:gap`, () => make("div"))
        const size = sizeOf(n), turns = tile.plane === "rotating"
        const {box, title, drawer} = part(`${name}:${c}:${n}:${turns}`, () => {
          const drawer = (turns ? rotatingTile : makeTile)(board), title = make("div", "tile-title")
          explore(drawer, tip, board.scrolls, (view) => { board.zooms.set(drawer.zoomKey(), view); board.repaint() })
          return {drawer, title, box: make("div", "tile", title, drawer.frame)}
        })
        setText(title, tile.title)
        title.title = tile.title
        const lowest = isSection && (sizes || scrolls || n >= across * (Math.ceil(column[name].length / across) - 1))
        const trim = axes ? CHART_AXES.bottom : lowest ? X_AXIS : UNDER_TILE
        Object.assign(box.style, {padding: `0 0 ${trim}px ${gutter}px`, gridColumn: stacked ? String(n % 3 === 2 ? 2 : 1) : ""})
        const area = {...plottingArea(...size, viewOf(tile, size)), plane: tile.plane}
        Object.assign(drawer.frame.dataset, {tile: tile.name, column: c, view: area.view})
        drawer.draw(tile, column, area, {leftmost: sizes || (c === 0 && n % across === 0), lowest, axes})
        return box
      }))
      return cell
    })
    setChildren(zones[name], cells)
  }

  function paint() {
    cancelAnimationFrame(request)
    request = null
    const {columns, frame, true_scale: trueScale, chart_share: chartShare, enlarged, sketch} = board.node
    if (!room.clientWidth) return
    const most = (name) => Math.max(0, ...columns.map((column) => column[name].length)), kept = new Map()
    const charts = columns.flatMap((column) => column.charts).filter(Boolean)
    const sections = columns.flatMap((column) => column.sections).filter(Boolean)
    const planes = [...new Map(sections.filter((tile) => tile.plane).map((tile) => [tile.plane, tile.frame])).values()]
    const sizeOf = ([left, right, bottom, top]) => ({width: right - left, height: top - bottom})
    zones.sections.classList.toggle("sliced", planes.length > 0)
    reset.hidden = !board.zooms.size
    element.dataset.tool = sketch?.tool ?? "pan"
    layout = arrange({width: room.clientWidth - SCROLLBAR, height: plots.clientHeight - 4}, {
      columns: columns.length || 1, sections: most("sections"), charts: most("charts"), trueScale, chartShare, enlarged,
      square: 2 * charts.filter((chart) => chart.square).length > charts.length,
      ground: sizeOf(frame), slices: planes.map(sizeOf),
    })
    room.classList.toggle("beside", Boolean(layout.beside))
    for (const [name, zone] of Object.entries(zones)) {
      const free = layout.beside && name !== "sections"
      zone.style.gridTemplateColumns = free ? "1fr" : `repeat(${columns.length || 1}, ${Math.floor(layout.width)}px)`
      zone.style.paddingLeft = `${free && name === "charts" ? 0 : layout.gutter}px`
    }
    element.style.setProperty("--gaps", `0 ${TILE_GAP}px`)
    element.style.setProperty("--column-gap", `${COLUMN_GAP}px`)
    zones.sections.style.height = layout.beside ? "" : `${Math.ceil(layout.sections.used)}px`
    zones.sections.classList.toggle("scrolls", Boolean(layout.sections.scrolls))
    const ground = (tile, size) => groundView(board.zooms.get(tile.plane ?? "sections") ?? tile.frame ?? frame, ...size, trueScale)
    fillZone("sections", sectionTile, layout.sections, ground, kept)
    fillZone("charts", chartTile, layout.charts, (tile) => board.zooms.get(String(boundsOf(tile))) ?? boundsOf(tile), kept)
    parts = kept
    const meshes = sections.map((tile) => tile.nodes + tile.cells)
    tables = new Map([...tables].filter(([mesh]) => meshes.includes(mesh)))
    rowTitles = (columns.at(-1)?.sections ?? []).filter((_, n) => n % (planes.length || 1) === 0).map((tile) => tile?.title ?? "")
    nameNext()
    for (const strip of bars.querySelectorAll(".colour-bar div")) thinOut([...strip.querySelectorAll("span")])
  }

  reset.onclick = () => { board.zooms.clear(); board.repaint() }
  zones.sections.onscroll = nameNext
  more.hidden = reset.hidden = true
  const observer = new ResizeObserver(() => board.repaint())
  observer.observe(plots)
  signal.addEventListener("abort", () => { observer.disconnect(); cancelAnimationFrame(request) })

  const show = whenChanged((node) => {
    const [old, now] = [memory.frame, node.frame], size = Math.max(now[1] - now[0], now[3] - now[2])
    if (old?.some((end, n) => Math.abs(end - now[n]) > 0.05 * size)) {  // Another site.
      for (const key of ["sections", "xy", "xz", "yz", "fence"]) board.zooms.delete(key)
    }
    memory.frame = now
    board.node = node
    showBars(Object.values(node.scales))
    const heads = node.columns.map(({title, caption, colour}) => [title, caption, colour])
    showHeads(heads.some(([title]) => title) ? heads : [])
    board.repaint()
  })
  return {element, update: show}
}
