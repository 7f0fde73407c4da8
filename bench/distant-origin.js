// A loopback image origin that behaves like a distant one, and counts what it sends.
//
//   /range/<index>/<name>   honours Range and keeps connections alive
//   /whole/<index>/<name>   ignores Range, as some servers do
//
// Each request waits one round trip, and the first on a connection two more (TCP and TLS).
// Bodies are paced. A hang-up stops the count at once, which flatters clients that stream and abort.
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { requestedRange } from '../test/support/origin.js'

const CHUNK = 16 * 1024

export async function startDistantOrigin(files, { rttMs = 30, megabits = 50 } = {}) {
  const sent = { requests: 0, bytes: 0, connections: 0 }
  const warm = new WeakSet()
  const server = createServer(async (request, response) => {
    const [, mode, index] = request.url.split('/')
    const file = files[index]
    const roundTrips = warm.has(request.socket) ? 1 : 3
    warm.add(request.socket)
    sent.requests++
    await sleep(roundTrips * rttMs)

    const range = mode === 'range' && requestedRange(request)
    const [start, end] = range ? [range[0], Math.min(file.length, range[1] + 1)] : [0, file.length]
    if (start >= file.length) return response.writeHead(416, { 'content-range': `bytes */${file.length}` }).end()
    response.writeHead(range ? 206 : 200, {
      'content-length': end - start,
      etag: `"${file.length}"`,
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${file.length}` }),
    })
    const began = performance.now()
    for (let at = start; at < end && !response.destroyed; at += CHUNK) {
      const chunk = file.subarray(at, Math.min(end, at + CHUNK))
      const wait = began + ((at - start + chunk.length) * 8) / (megabits * 1000) - performance.now()
      if (wait >= 1) await sleep(wait)
      if (response.destroyed) break
      sent.bytes += chunk.length
      response.write(chunk)
    }
    response.end()
  })
  server.on('connection', (socket) => {
    sent.connections++
    socket.setNoDelay(true)
  })
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening))
  const close = () => {
    server.closeAllConnections()
    server.close()
  }
  return { url: `http://127.0.0.1:${server.address().port}`, sent, close }
}
