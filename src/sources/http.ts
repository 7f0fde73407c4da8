// RFC 9110 §14 and §15.3.7, and what origins really do.
import { ProbeError } from '../errors.ts'
import { parseContentRange } from './content-range.ts'
import type { Follower } from './redirects.ts'
import { discard, NO_BYTES, type ReadRequest, type Reply, type Source } from './source.ts'

export function httpSource(follower: Follower): Source {
  let rangesWork = true

  async function open({ start, end, version, signal }: ReadRequest): Promise<Reply | undefined> {
    const headers: Record<string, string> = { 'accept-encoding': 'identity' }
    if (rangesWork) headers.range = `bytes=${start}-${end - 1}`
    if (rangesWork && version && isStrong(version)) headers['if-range'] = version
    const response = await follower.get(headers, signal)
    const { status } = response
    if (status === 200 || status === 203 || status === 204) return wholeFile(response, start)
    if (status === 206) return partOfFile(response, start)
    discard(response.body)
    if (status === 416) return pastTheEnd(response, start)
    throw new ProbeError(
      status === 404 || status === 410 ? 'not_found' : 'upstream_status',
      `${follower.url.host} answered ${status}`,
      {
        upstreamStatus: status,
      },
    )
  }

  return {
    name: follower.url.pathname,
    async read(request) {
      const before = follower.requests
      let reply = await open(request)
      if (!reply && rangesWork) {
        rangesWork = false
        reply = await open(request)
      }
      if (!reply)
        throw new ProbeError('upstream_status', `${follower.url.host} sent neither the range nor the whole file`)
      return { ...reply, requests: follower.requests - before }
    },
  }
}

function wholeFile(response: Response, start: number): Reply | undefined {
  const { headers, body } = response
  // Some servers send just the range, but with status 200.
  const range = parseContentRange(headers.get('content-range'))
  const length = /^\d{1,15}$/.test(headers.get('content-length') ?? '')
    ? Number(headers.get('content-length'))
    : undefined
  if (range?.end !== undefined && (length ?? range.end - range.start) === range.end - range.start) {
    return partOfFile(response, start)
  }
  // `fetch` decodes a compressed body, so its declared length is not the file's.
  return {
    start: 0,
    body: body ?? NO_BYTES,
    size: isEncoded(headers) ? undefined : length,
    version: versionOf(headers),
  }
}

/** Nothing if the part cannot be used: offsets count encoded bytes, so a compressed part cannot be placed. */
function partOfFile({ headers, body }: Response, start: number): Reply | undefined {
  const range = parseContentRange(headers.get('content-range'))
  if (body && range?.end !== undefined && range.start <= start && start < range.end && !isEncoded(headers)) {
    return { ...range, body, version: versionOf(headers) }
  }
  discard(body)
  return undefined
}

/** Nothing if the range did start within the file: some servers refuse one that merely ends past it. */
function pastTheEnd({ headers }: Response, start: number): Reply | undefined {
  const size = parseContentRange(headers.get('content-range'))?.size
  const isPast = size === undefined ? start > 0 : start >= size
  return isPast ? { start, size, body: NO_BYTES } : undefined
}

const isEncoded = (headers: Headers) => /gzip|deflate|br|zstd/i.test(headers.get('content-encoding') ?? '')

const isStrong = (etag: string) => /^"[^"]*"$/.test(etag)

/** Only a strong ETag may be sent back. Anything weaker can still be compared from reply to reply. */
function versionOf(headers: Headers): string | undefined {
  const etag = headers.get('etag') ?? ''
  return isStrong(etag) ? etag : `${etag} ${headers.get('last-modified') ?? ''}`.trim() || undefined
}
