// How large a board's tiles are, and how many stand beside each other. All sizes are in pixels.

export const GUTTER = 40, COLUMN_GAP = 14, TILE_GAP = 10, TITLE = 17, X_AXIS = 18, UNDER_TILE = 3
export const CHART_AXES = {left: 47, bottom: 32}
const NARROWEST_COLUMN = 140
const SMALLEST_SLICE = 95, NARROW_SLICE = 150
const NARROWEST_SECTION = 120  // Below this, sections take turns by scrolling.
const SMALLEST_CHART_WITH_AXES = 125
const MOST_EXTRA_GROUND = 1.3  // Spare room shows ground beside boreholes, up to this factor.
const CHART_SHARE = {square: 0.36, flat: 0.22, beside: 0.36}  // Of the room, unless the board asks for another.
const PEEK = 26  // Of the next section, to show that there is more.

const largest = (choices) => choices.reduce((best, choice) => choice.size > 1.02 * best.size ? choice : best)
const counts = (most) => Array.from({length: most}, (_, n) => most - n)
const shared = (room, count) => (room - TILE_GAP * (count - 1)) / count

function sectionsAt(across, down, room, {ground, trueScale}) {
  const width = Math.max(shared(room.width, across), 20)
  const height = Math.max((room.height - X_AXIS) / down - TITLE - UNDER_TILE, 20)
  const scale = Math.min(width / ground.width, height / ground.height)
  if (!trueScale) return {across, down, width, height, size: scale * ground.width}
  const size = scale * ground.width, widest = size * (ground.height > ground.width ? MOST_EXTRA_GROUND : 1)
  return {across, down, size, width: Math.min(width, widest), height: scale * ground.height}
}

// `groups` rows of slices beside each other, all at one scale and each with its own axes.
function slicesAt(groups, down, room, {slices, trueScale}) {
  const across = groups * slices.length, wide = slices.reduce((sum, {width}) => sum + width, 0)
  const tall = Math.max(...slices.map(({height}) => height))
  const roomX = Math.max((room.width - across * (GUTTER + TILE_GAP)) / groups, 20 * slices.length)
  const roomY = Math.max(room.height / down - TITLE - X_AXIS, 20), scale = Math.min(roomX / wide, roomY / tall)
  const sizes = slices.map(({width, height}) => trueScale ? [scale * width, scale * height] : [roomX * width / wide, roomY])
  return {
    across, sizes, size: scale * Math.max(tall, ...slices.map(({width}) => width)),
    width: (trueScale ? scale * wide : roomX) / slices.length + GUTTER,
    used: down * ((trueScale ? scale * tall : roomY) + TITLE + X_AXIS),
  }
}

// Three slices in two rows, as in a technical drawing: the plan over the slice that shares its x.
function stackedSlices(count, room, {slices, trueScale}) {
  const [plan, front, side] = slices, trim = 2 * (TITLE + X_AXIS)
  const roomX = room.width - 2 * (GUTTER + TILE_GAP), roomY = room.height - trim - (count > 1 ? PEEK : 0)
  const across = roomX / (front.width + side.width), down = roomY / (plan.height + front.height)
  const [x, y] = trueScale ? Array(2).fill(Math.min(across, down)) : [across, down]
  return {
    across: 2, sizes: slices.map(({width, height}) => [x * width, y * height]), stacked: true, scrolls: count > 1,
    size: Math.min(across, down) * Math.max(...slices.flatMap(({width, height}) => [width, height])),
    width: x * (front.width + side.width) / 2 + GUTTER,
    used: Math.min(room.height, count * (y * (plan.height + front.height) + trim)),
  }
}

function packSlices(room, wish) {
  const inRows = packRowsOfSlices(room, wish)
  if (wish.slices.length !== 3 || inRows.size >= NARROW_SLICE) return inRows
  const stacked = stackedSlices(wish.sections / 3, room, wish)
  return stacked.size > 1.25 * inRows.size ? stacked : inRows
}

function packRowsOfSlices(room, wish) {
  const count = wish.sections / wish.slices.length
  const best = largest(counts(count).map((groups) => {
    const down = Math.ceil(count / groups), grid = slicesAt(groups, down, room, wish)
    return {...grid, size: grid.size * count / (groups * down)}
  }))
  const single = slicesAt(1, 1, {width: room.width, height: room.height - PEEK}, wish)
  if (count > 1 && (wish.enlarged || best.size < SMALLEST_SLICE) && single.size > 1.15 * best.size) {
    return {...single, scrolls: true, used: Math.min(room.height, count * single.used)}
  }
  return best
}

function packSections(room, wish) {
  const count = wish.sections
  if (wish.slices.length) return packSlices(room, wish)
  if (!count) return {across: 1, down: 0, width: 0, height: 0, size: 0, used: 0}
  const best = largest(counts(count).map((across) => {
    const down = Math.ceil(count / across), grid = sectionsAt(across, down, room, wish)
    return {...grid, size: grid.size * count / (across * down)}  // A grid with holes must be worth them.
  }))
  const single = sectionsAt(1, 1, {width: room.width, height: room.height - PEEK}, wish)
  if (count > 1 && (wish.enlarged || best.size < NARROWEST_SECTION) && single.size > 1.15 * best.size) {
    return {...single, scrolls: true, used: Math.min(room.height, count * (single.height + TITLE + X_AXIS))}
  }
  return {...best, used: best.down * (best.height + TITLE + UNDER_TILE) + X_AXIS}
}

function packCharts(room, {charts: count, square, enlarged, sections, chartShare}) {
  if (!count) return {across: 1, width: 0, height: 0, size: 0, used: 0}
  const tall = enlarged && !sections
  const at = (axes) => largest(counts(tall ? 1 : count).map((across) => {
    const down = Math.ceil(count / across), trim = TITLE + (axes ? CHART_AXES.bottom : UNDER_TILE)
    const roomX = Math.max(shared(room.width, across) - (axes ? CHART_AXES.left : 0), 20)
    const roomY = Math.max(room.height / (tall ? 1 : down) - trim, 56)
    const width = Math.min(roomX, roomY * (square ? 1.5 : 6)), height = Math.min(roomY, roomX * (square || !sections ? 1.1 : 0.8))
    const filled = count / (across * down), fitting = Math.min(1, room.height / (down * (height + trim)))
    const size = Math.sqrt(width * height * Math.sqrt(filled)) * fitting
    return {across, width, height, axes, size, used: down * (height + trim)}
  }))
  const labelled = at(true), foremost = !sections || chartShare > 0.5
  return foremost || labelled.height >= SMALLEST_CHART_WITH_AXES ? labelled : at(false)
}

// `wish` holds the counts of columns, sections and charts, the size of the ground in m, and the board's options.
// For 3D models, `slices` holds the size of each plane on show.
export function arrange(room, wish) {
  const gutter = wish.sections && !wish.slices.length ? GUTTER : 0
  const width = Math.max((room.width - gutter - COLUMN_GAP * (wish.columns - 1)) / wish.columns, NARROWEST_COLUMN)
  const share = wish.sections ? wish.chartShare ?? CHART_SHARE[wish.square ? "square" : "flat"] : 1
  const reserved = packCharts({width, height: share * room.height}, wish).used
  const sections = packSections({width, height: room.height - reserved}, wish)
  const below = {gutter, width, sections, charts: packCharts({width, height: room.height - sections.used}, wish)}
  if (wish.columns > 1 || !wish.sections || !wish.charts) return below

  // A lone run may be far larger with its charts at the side.
  const tall = packSections({width: (1 - (wish.chartShare ?? CHART_SHARE.beside)) * width, height: room.height}, wish)
  if (tall.size < 1.15 * sections.size) return below
  const taken = tall.across * (tall.width + TILE_GAP)
  const charts = packCharts({width: width - taken - COLUMN_GAP, height: room.height}, wish)
  return {gutter, width: taken, sections: tall, charts, beside: true}
}
