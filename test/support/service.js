import { afterAll, beforeAll, inject, onTestFinished, vi } from 'vitest'
import { startService } from '../../scripts/local-service.ts'
import { startOrigin } from './origin.js'

export const eventually = (check, timeout = 30_000) => vi.waitFor(check, { timeout, interval: 100 })

async function start(options) {
  const logs = []
  const { url, miniflare } = await startService({
    script: inject('devWorker'),
    onLog: (line) => logs.push(line),
    ...options,
  })

  async function call(path, { token = 'dev', json, headers, ...init } = {}) {
    const response = await fetch(url + path, {
      ...(json !== undefined && { method: 'POST', body: JSON.stringify(json) }),
      ...init,
      headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    })
    const text = await response.text()
    const body = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined
    return { status: response.status, headers: response.headers, text, body }
  }

  const record = (key, bucket = 'uploads') => call(`/v1/objects/${bucket}/${encodeURIComponent(key)}`)
  const change =
    (method) =>
    (key, body, query = '') =>
      call(`/dev/objects/${encodeURIComponent(key)}${query}`, { method, body })

  let stopped

  return {
    url,
    miniflare,
    stop: () => (stopped ??= miniflare.dispose()),
    logs,
    call,
    record,
    put: change('PUT'),
    remove: (key, query) => change('DELETE')(key, undefined, query),
    probe: (target, query = {}, init = {}) => call(`/v1/probe?${new URLSearchParams({ url: target, ...query })}`, init),
    jobLogs: () => logs.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line)),

    /** Waits for a record for which `accept` holds. */
    indexed: (key, accept = () => true, bucket = undefined) =>
      eventually(async () => {
        const { status, body } = await record(key, bucket)
        if (status !== 200 || !accept(body)) throw new Error(`The record of ${key} is still ${JSON.stringify(body)}`)
        return body
      }),

    unindexed: (key, bucket) =>
      eventually(async () => {
        if ((await record(key, bucket)).status !== 404) throw new Error(`${key} still has a record`)
      }),

    /** Runs a re-index to its end. The jobs that it queued may still be running. */
    async reindex(request = { bucket: 'uploads' }) {
      const { id } = (await call('/v1/reindex', { json: request })).body
      return eventually(async () => {
        const { body } = await call(`/v1/reindex/${id}`)
        if (body.state === 'running') throw new Error('The re-index is still running')
        return body
      })
    },
  }
}

/** The service in workerd, for one test. */
export async function serviceForTest(options) {
  const service = await start(options)
  onTestFinished(service.stop)
  return service
}

/** An object that is filled in before a file's or a group's tests, and closed after them. */
export function shared(open, close) {
  const value = {}
  beforeAll(async () => {
    Object.assign(value, await open())
  })
  afterAll(() => close(value))
  return value
}

export const useService = (options = () => ({})) =>
  shared(
    () => start(options()),
    (service) => service.stop?.(),
  )

export const useOrigin = () => shared(startOrigin, (origin) => origin.close())
