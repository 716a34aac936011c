// Sends files in pieces, because the connection drops on a large message.
const PIECE_BYTES = 3_000_000
const PROMPT = "Drop files here, or click to choose"

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

export function render({model}) {
  const [zone, title, hint, input] = ["label", "strong", "span", "input"].map(tag => document.createElement(tag))
  title.textContent = PROMPT
  hint.textContent = "Several at once are fine"
  Object.assign(input, {type: "file", multiple: true})
  zone.append(title, hint, input)

  let answer
  model.on("msg:custom", ({accepted}) => answer?.(accepted))
  const send = message => new Promise(resolve => { answer = resolve; model.send_msg(message) })

  async function upload(files) {
    if (input.disabled || !files.length) return
    input.disabled = true
    let closing = PROMPT
    try {
      await send({done: false})
      for (const file of files) {
        for (let offset = 0; offset < Math.max(file.size, 1); offset += PIECE_BYTES) {
          title.textContent = `Sending ${file.name}: ${Math.round(100 * offset / (file.size || 1))} %`
          const piece = await base64(file.slice(offset, offset + PIECE_BYTES))
          if (!await send({name: file.name, offset, piece})) return
        }
      }
      title.textContent = "Reading…"
      await send({done: true})
    } catch {
      closing = "That could not be read. Choose files, not folders"
    } finally {
      title.textContent = closing
      Object.assign(input, {disabled: false, value: ""})
    }
  }

  input.onchange = () => upload([...input.files])
  zone.ondragover = event => { event.preventDefault(); zone.className = "over" }
  zone.ondragleave = () => { zone.className = "" }
  zone.ondrop = event => { event.preventDefault(); zone.className = ""; upload([...event.dataTransfer.files]) }
  return zone
}
