import { describe, expect, test } from 'vitest'
import { app } from '../../functions/app.ts'
import { exifSegment, jpeg } from '../support/build.js'
import * as code from '../support/job-code.js'
import { createWorld } from '../support/world.js'

const photo = jpeg(40, 30)
const ownersTags = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`tag${i}`, 'kept']))

async function uploaded(world, key, ...content) {
  world.put(key, ...content)
  world.notify(key)
  await world.drain()
  return world.objects.get(key)
}

async function filled(count, options, name = (i) => `key${i}`) {
  const world = createWorld(code, { pageSize: 50, ...options })
  for (let i = 0; i < count; i++) world.put(name(i), photo)
  expect(await world.reindex()).toMatchObject({ state: 'done', listed: count, queued: count })
  return world
}

describe('a job', () => {
  test('costs two bucket reads and one KV write, however many messages of a batch ask for it', async () => {
    const world = createWorld(code, { config: { sinks: ['kv'] } })
    world.notify('a')
    await uploaded(world, 'a', photo)
    expect(world.calls).toEqual({ get: 1, head: 1, kvPut: 1, recordWrites: 1 })
    expect(world.logs).toMatchObject([{ job: 'object', bucket: 'b', key: 'a', outcome: 'ok' }])
  })

  test("keeps a full batch within six connections, and within the free plan's 50 subrequests", async () => {
    const world = createWorld(code)
    for (let i = 0; i < 10; i++) {
      world.put(`key${i}`, photo)
      world.notify(`key${i}`)
    }
    await world.drain()
    const { get, head, getTags, putTags, recordWrites } = world.calls
    expect(recordWrites).toBe(10)
    expect(get + head + getTags + putTags).toBeLessThanOrEqual(50)
    expect(world.mostOpen).toBeLessThanOrEqual(6)
  })

  test('backs off with jitter, ends in a failed record, and is mended by a re-index', async () => {
    const world = createWorld(code)
    world.faultRate = (call) => Number(call === 'get')
    for (let i = 0; i < 20; i++) await uploaded(world, `key${i}`, photo)
    for (const [attempt, delay] of world.delays)
      expect([delay >= 2 ** (attempt - 1), delay <= 2 ** attempt]).toEqual([true, true])
    expect(new Set(world.delays.filter(([attempt]) => attempt === 5).map(([, delay]) => delay)).size).toBeGreaterThan(3)
    expect(world.records().get('key0')).toMatchObject({
      status: 'failed',
      size: photo.length,
      error: { message: expect.stringContaining('get failed') },
    })

    world.faultRate = 0
    expect(await world.reindex()).toMatchObject({ queued: 20 })
    expect(world.records().get('key0').status).toBe('ok')
  })
})

describe('tags', () => {
  const turned = jpeg(40, 30, exifSegment({ 274: 6 }))

  test("stand beside the owner's, and are not written again", async () => {
    const world = createWorld(code)
    const { tags, etag } = await uploaded(world, 'a', turned, ownersTags(5))
    const ours = {
      'imgprobe:format': 'jpeg',
      'imgprobe:width': '40',
      'imgprobe:height': '30',
      'imgprobe:etag': etag,
      'imgprobe:orientation': '6',
    }
    expect(tags).toEqual({ ...ownersTags(5), ...ours })
    world.notify('a')
    await world.drain()
    expect(world.calls).toMatchObject({ getTags: 2, putTags: 1 })
  })

  test('are packed into one where room is short', async () => {
    const { tags, etag } = await uploaded(createWorld(code), 'a', turned, ownersTags(6))
    expect(tags).toEqual({
      ...ownersTags(6),
      'imgprobe:packed': `format=jpeg width=40 height=30 etag=${etag} orientation=6`,
    })
  })

  test('copied onto what is no image are removed', async () => {
    expect(
      (await uploaded(createWorld(code), 'a', Buffer.from('text'), { 'imgprobe:width': '1', mine: 'kept' })).tags,
    ).toEqual({ mine: 'kept' })
  })

  test.each([[['kv', 'tags']], [['tags']]])(
    'with no room leave a failed record and an error line: %j',
    async (sinks) => {
      const world = createWorld(code, { config: { sinks } })
      expect((await uploaded(world, 'a', photo, ownersTags(10))).tags).toEqual(ownersTags(10))
      expect(world.records().get('a')).toMatchObject({
        status: 'failed',
        error: { code: 'no_room_for_tags' },
        image: { width: 40 },
      })
      expect(world.logs).toMatchObject([{ level: 'error', outcome: 'failed', attempt: 1 }])

      world.objects.get('a').tags = {}
      await world.reindex()
      expect(world.objects.get('a').tags['imgprobe:width']).toBe('40')
      expect(world.records().get('a')?.status).toBe(sinks.includes('kv') ? 'ok' : undefined)
    },
  )
})

describe('a re-index', () => {
  test.each([
    ['plain keys', (i) => `key${i}`],
    ['keys that JavaScript sorts differently', (i) => `${i % 2 ? '😀' : '\uff21'}${i}`],
    ['long keys', (i) => `${i}${'x'.repeat(900)}`],
  ])('of an unchanged bucket reads no object and writes no record: %s', async (_, name) => {
    const world = await filled(400, {}, name)
    expect(await world.reindex()).toMatchObject({ state: 'done', listed: 400, queued: 0, unchanged: 400, removed: 0 })
    expect(Object.keys(world.calls).filter((call) => /^(get|head|recordWrites|kvDelete|.*Tags)$/.test(call))).toEqual(
      [],
    )
  })

  test('refreshes what older parsers or other settings wrote', async () => {
    const world = await filled(5)
    world.values.get('record/b/key3')[0].metadata.parserRevision = 0
    expect(await world.reindex()).toMatchObject({ queued: 1 })
    world.configure({ rules: { maxWidth: 1 } })
    expect(await world.reindex()).toMatchObject({ queued: 5 })
    expect(world.records().get('key0').violations).toHaveLength(1)
  })

  test('restores the tags that an upload of the same bytes wiped', async () => {
    const world = await filled(5)
    setTimeout(() => world.put('key3', photo), 1000)
    expect(await world.reindex()).toMatchObject({ queued: 1 })
    expect(world.objects.get('key3').tags['imgprobe:width']).toBe('40')
  })

  test('removes the records of a bucket that was emptied', async () => {
    const world = await filled(130)
    world.objects.clear()
    expect(await world.reindex()).toMatchObject({ state: 'done', listed: 0, removed: 130 })
    expect(world.records().size).toBe(0)
  })

  test('deletes nothing when the listing is wrongly empty, or fails', async () => {
    const world = await filled(130)
    world.listsNothing = true
    expect(await world.reindex()).toMatchObject({ state: 'done', removed: 0 })
    world.faultRate = (call) => Number(call === 'list')
    expect(await world.reindex()).toMatchObject({
      state: 'failed',
      error: { message: expect.stringContaining('list failed') },
    })
    expect(world.records().size).toBe(130)
  })

  test('counts each object once through faults, repeated messages and another run', async () => {
    const world = await filled(400)
    Object.assign(world, { faultRate: 0.05, repeatRate: 0.2 })
    setTimeout(() => code.startRun(world.catalog, world.bucket).catch(() => {}), 61_000)
    expect(await world.reindex()).toMatchObject({ state: 'done', listed: 400, unchanged: 400 })
  })
})

test('an event is not acknowledged unless its job is queued', async () => {
  const env = {
    API_TOKEN: 'dev',
    BUCKETS: [{ name: 'photos', s3: { endpoint: 'http://s3.test', credentials: 'S3' } }],
    S3_ACCESS_KEY_ID: 'id',
    S3_SECRET_ACCESS_KEY: 'secret',
    RECORDS: { list() {} },
    JOBS: { sendBatch: () => Promise.reject(new Error('Queue send failed')) },
  }
  const body = JSON.stringify({
    Records: [{ eventName: 'ObjectCreated:Put', s3: { bucket: { name: 'photos' }, object: { key: 'a' } } }],
  })
  const response = await app.request(
    '/v1/events',
    { method: 'POST', body, headers: { authorization: 'Bearer dev' } },
    env,
  )
  expect(await response.json()).toMatchObject({ status: 503, code: 'unavailable' })
})
