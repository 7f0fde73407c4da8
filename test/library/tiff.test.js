import { expect, test } from 'vitest'
import { probe, probeBytes } from '../../src/index.ts'
import { directories, short, tiff, tiffChunks } from '../support/build.js'
import { fixture } from '../support/labelled.js'
import { sparse } from '../support/origin.js'
import { outcomeInMemory, stingySource } from '../support/sources.js'

const image = { 256: 7000, 257: 5000, 258: short(8, 8, 8), 262: short(2), 277: short(3) }
const thumbnail = { 254: 1, 256: 160, 257: 120 }

test.each([
  { little: true, at: 600_000 },
  { little: false, at: 3_000_000_000 },
  { little: true, big: true, at: 6_000_000_000 },
  { little: false, big: true, at: 6_000_000_000 },
])('a directory anywhere takes two requests: %o', async (layout) => {
  const info = await probe(stingySource(sparse(tiffChunks([image], layout)), Infinity))
  expect(info).toMatchObject({ format: 'tiff', width: 7000, height: 5000, bitDepth: 8, io: { requests: 2 } })
})

test('a thumbnail that comes first is passed over', () => {
  expect(probeBytes(tiff({ ...thumbnail, 330: directories(image) })).width).toBe(7000)
  expect(probeBytes(tiff([thumbnail, image]), { include: ['frames'] })).toMatchObject({ width: 7000, frames: 1 })
})

test('directories that link in a circle are counted once', () => {
  const file = tiff({ 256: 4, 257: 3 })
  file.writeUInt32LE(8, file.length - 4)
  expect(probeBytes(file, { include: ['frames'] }).frames).toBe(1)
})

test("a raw maker's plain TIFF stays a TIFF", () => {
  expect(probeBytes(tiff({ ...thumbnail, 271: 'Nikon', 330: directories(image) })).format).toBe('tiff')
})

test('a raw of another make is refused by name', () => {
  expect(() => probeBytes(tiff({ ...image, 262: short(32803), 271: 'PENTAX' }))).toThrow(/camera raw file by PENTAX/)
  const samsung = tiff({ 271: 'SAMSUNG', 330: directories(thumbnail, { ...image, 262: short(32803) }) })
  expect(() => probeBytes(samsung)).toThrow(/camera raw file by SAMSUNG/)
})

test("no truncation of a raw gives its thumbnail's size", () => {
  for (const name of ['raw.dng', 'raw.nef', 'raw.cr2', 'raw.raf']) {
    const file = fixture(name)
    const widths = Array.from(file, (_, end) => outcomeInMemory(file.subarray(0, end + 1)).width)
    expect(new Set(widths), name).toEqual(new Set([undefined, probeBytes(file).width]))
  }
})

test("the start of a phone's DNG gives the size of its full-size preview, and says so", () => {
  const start = tiff({ 254: 1, 256: 4032, 257: 3024, 330: 5000, 50706: { byte: [1, 4, 0, 0] } })
  expect(probeBytes(start)).toMatchObject({
    format: 'dng',
    width: 4032,
    height: 3024,
    warnings: [expect.stringMatching(/preview/)],
  })
})

test('a size of 0 is never an answer', () => {
  expect(outcomeInMemory(tiff({ 256: 0, 257: 0 }))).toBe('corrupt')
})
