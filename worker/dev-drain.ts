// Cloudflare's proxy deals with a request body that the Worker leaves unread. Bare workerd resets the connection
// instead, which can cost the client its answer. So a local run reads a body of a photo's size to its end.

const MAX_BYTES = 8 * 1024 * 1024
const MAX_MS = 250

export async function withBodyDrained(
  request: Request,
  handle: (request: Request) => Promise<Response>,
): Promise<Response> {
  if (!request.body || !(Number(request.headers.get('content-length') ?? Infinity) <= MAX_BYTES)) return handle(request)
  const reader = request.body.getReader()
  // The handler may cancel this copy without touching the real body.
  const pull = async (copy: ReadableStreamDefaultController<Uint8Array>) => {
    const { value } = await reader.read()
    if (value) copy.enqueue(value)
    else copy.close()
  }
  const response = await handle(new Request(request, { body: new ReadableStream({ pull }, { highWaterMark: 0 }) }))

  const timer = setTimeout(() => reader.cancel().catch(() => {}), MAX_MS)
  try {
    while (!(await reader.read()).done);
  } catch {
    // The client has gone, or the time is up.
  }
  clearTimeout(timer)
  return response
}
