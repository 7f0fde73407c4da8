import { invalidInput, messageOf, ProbeError, withoutQueries } from '../errors.ts'
import type { ProbeOptions } from '../options.ts'
import { discard } from './source.ts'
import { resolveLocation, takeCredentials } from './url.ts'

const REDIRECTS = [301, 302, 303, 307, 308]
// Any other header of the caller's may be a credential.
const SAFE_ELSEWHERE = ['user-agent', 'accept']

/** Requests one URL again and again, following redirects hop by hop and remembering where they led. */
export class Follower {
  url: URL
  /** Every hop counts. */
  requests = 0
  private headers: Headers
  private redirects = 0
  private readonly maxRedirects: number
  private readonly fetch: NonNullable<ProbeOptions['fetch']>

  constructor(url: URL, options: ProbeOptions, maxRedirects: number) {
    this.url = url
    this.maxRedirects = maxRedirects
    this.fetch = options.fetch ?? fetch
    try {
      this.headers = new Headers(options.headers)
    } catch {
      throw invalidInput('headers holds a name or a value that HTTP does not allow')
    }
    // Some origins drop requests that have none. A browser sends its own.
    if (!this.headers.has('user-agent') && !('document' in globalThis)) this.headers.set('user-agent', 'imgprobe')
    this.headers.delete('range')
  }

  async get(extraHeaders: Record<string, string>, signal: AbortSignal): Promise<Response> {
    for (;;) {
      const response = await this.send(extraHeaders, signal, 'manual')
      // A browser hides the hops, and follows them safely itself.
      if (response.type === 'opaqueredirect') return this.send(extraHeaders, signal, 'follow')
      if (!REDIRECTS.includes(response.status)) return response
      discard(response.body)
      this.follow(response)
    }
  }

  private follow({ status: upstreamStatus, headers }: Response): void {
    const { host, origin } = this.url
    const location = headers.get('location')
    if (!location) throw new ProbeError('upstream_status', `${host} redirected without a Location`, { upstreamStatus })
    if (++this.redirects > this.maxRedirects) {
      throw new ProbeError('too_many_redirects', `There were more than ${this.maxRedirects} redirects`, {
        upstreamStatus,
      })
    }
    this.url = resolveLocation(location, this.url)
    if (this.url.origin !== origin) {
      const kept = SAFE_ELSEWHERE.flatMap((name) => {
        const value = this.headers.get(name)
        return value ? [[name, value] as [string, string]] : []
      })
      this.headers = new Headers(kept)
    }
  }

  private async send(extraHeaders: Record<string, string>, signal: AbortSignal, redirect: RequestRedirect) {
    const credentials = takeCredentials(this.url)
    if (credentials) this.headers.set('authorization', credentials)
    const headers = new Headers(this.headers)
    for (const [name, value] of Object.entries(extraHeaders)) headers.set(name, value)
    // Called bare, because the platform's fetch refuses any other `this`.
    const { fetch, url } = this
    this.requests++
    try {
      // Without no-store, Cloudflare's cache may pull the whole file to serve one range.
      return await fetch(url.href, { headers, signal, redirect, cache: 'no-store' })
    } catch (cause) {
      if (cause instanceof ProbeError) throw cause
      // Node keeps the reason in `cause`.
      const reason = withoutQueries(messageOf((cause instanceof Error && cause.cause) || cause))
      throw new ProbeError('network', `Could not reach ${url.host}: ${reason || 'the connection failed'}`, { cause })
    }
  }
}
