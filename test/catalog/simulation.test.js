import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { bytes, jpeg, segment, zeros } from '../support/build.js'
import * as realCode from '../support/job-code.js'
import { createWorld } from '../support/world.js'

const CHANGES = 10_000
const KEYS = 1500
// Few enough that a key often returns to bytes that it held before. The long headers take two reads.
const CONTENTS = [
  ...[1, 2, 3].map((width) => ({ width, bytes: jpeg(width, 9) })),
  ...[4, 5].map((width) => ({ width, bytes: jpeg(width, 9, segment(0xe9, zeros(40_000))) })),
  { bytes: bytes('not an image') },
  { bytes: zeros(0) },
]
const keyName = (index) =>
  [`photo ${index}.jpg`, `猫/${index}`, `😀${index}`, `\uff21${index}`, `${index}/${'é'.repeat(400)}`][index % 5]

/** Changes come in bursts on one key, and each one's event may be dropped, doubled or late. */
async function churn(world) {
  const { random, sleep } = world
  const pick = (list) => list[Math.floor(random() * list.length)]
  const delivered = new Map()

  async function burst(key, length) {
    for (let left = length; left > 0; left--) {
      // Listings give times in seconds, so two writes to a key in one second would look like one.
      if (random() < 0.25 || world.lastWritten.get(key) > Date.now() - 1000) {
        world.objects.delete(key)
      } else {
        world.put(key, pick(CONTENTS).bytes, { owner: 'kept' })
      }
      const copies = pick([0, 1, 1, 1, 1, 1, 1, 2])
      for (let copy = 0; copy < copies; copy++) world.notify(key, random() < 0.1 ? random() * 20_000 : random() * 300)
      delivered.set(key, copies > 0)
      await sleep(random() * 3000)
    }
  }

  async function run() {
    for (let made = 0; made < CHANGES; made += 4) {
      burst(keyName(Math.floor(random() * KEYS)), 4)
      if (made === 1000) world.startRun()
      await sleep(random() * 600)
    }
  }
  run()
  await world.drain()
  return delivered
}

/** The keys whose record or tags are not what the object's own bytes imply. */
function wrongKeys(world, keys) {
  const records = world.records()
  return keys.filter((key) => {
    const [object, record] = [world.objects.get(key), records.get(key)]
    if (!object) return record !== undefined
    const { etag, tags } = object
    const { width } = CONTENTS.find((content) => content.bytes === object.bytes)
    const ours = width && {
      'imgprobe:format': 'jpeg',
      'imgprobe:width': `${width}`,
      'imgprobe:height': '9',
      'imgprobe:etag': etag,
    }
    const expected = [etag, width ? 'ok' : 'skipped', width, { owner: 'kept', ...ours }]
    return !isDeepStrictEqual([record?.etag, record?.status, record?.image?.width, tags], expected)
  })
}

async function simulate(code, seed) {
  const world = createWorld(code, { seed, pageSize: 120 })
  Object.assign(world, {
    faultRate: 0.03,
    repeatRate: 0.03,
    startRun: () => code.startRun(world.catalog, world.bucket).catch(() => {}),
  })
  const delivered = await churn(world)
  const keys = [...delivered.keys()]
  return {
    world,
    keys,
    wrongThoughDelivered: wrongKeys(
      world,
      keys.filter((key) => delivered.get(key)),
    ),
  }
}

test.each([1, 2])('seed %i: delivered events leave their keys right, and one re-index all the rest', async (seed) => {
  const { world, keys, wrongThoughDelivered } = await simulate(realCode, seed)
  expect(wrongThoughDelivered).toEqual([])
  expect(wrongKeys(world, keys).length).toBeGreaterThan(20)
  await world.reindex()
  expect(wrongKeys(world, keys)).toEqual([])
})

test('without the look-again step, the same simulation leaves keys wrong', async () => {
  const lookAgain = 'await this.bucket.store.state(this.key)\n'
  const removeIt = ({ path }) => {
    const source = readFileSync(path, 'utf8')
    expect(source).toContain(lookAgain)
    return { contents: source.replace(lookAgain, 'reading?.state\n'), loader: 'ts' }
  }
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, '../support/job-code.js')],
    bundle: true,
    write: false,
    format: 'iife',
    globalName: 'code',
    external: ['./s3-store.ts'],
    plugins: [{ name: 'mutant', setup: ({ onLoad }) => onLoad({ filter: /catalog.job\.ts$/ }, removeIt) }],
  })
  const mutant = new Function(`${outputFiles[0].text}; return code`)()
  expect((await simulate(mutant, 1)).wrongThoughDelivered.length).toBeGreaterThan(0)
})
