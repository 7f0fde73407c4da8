import { probe, probeBytes } from '../src/index.ts'
import * as build from '../test/support/build.js'
import { streamOf } from '../test/support/sources.js'
import { printTable } from './report.js'

const { box, bytes, chunk, segment } = build
const repeated = (part, count) => Buffer.alloc(part.length * count, part)
const SMALL = 20_000

const SHAPES = {
  'JPEG segments': (count) => build.jpeg(4, 3, repeated(segment(0xfe, 'hi'), count)),
  'PNG chunks': (count) => build.png(4, 3, repeated(chunk('teXt'), count)),
  'ISO boxes': (count) =>
    bytes(build.ftyp('heic'), repeated(box('free'), count), build.heifMeta([[build.ispe(4, 3)]], 1)),
  'GIF frames': (count) => build.gif(4, 3, repeated(build.gifFrame(0), count)),
  'SVG comments': (count) => bytes(repeated(bytes('<!-- a - b -->\n'), count), '<svg width="4" height="3"/>'),
  'SVG entities': (count) =>
    bytes('<!DOCTYPE svg [', repeated(bytes('<!ENTITY a "b">'), count), ']><svg width="4" height="3"/>'),
}

const options = { include: ['frames'] }
const WAYS = {
  'in memory': (file) => probeBytes(file, options),
  'in 1 KiB chunks': (file) => probe(streamOf(file, 1024), options),
}

async function leastMs(read, file) {
  const times = []
  for (let run = 0; run < 9; run++) {
    const began = performance.now()
    if ((await read(file)).width !== 4) throw new Error('A wrong answer')
    times.push(performance.now() - began)
  }
  return Math.min(...times)
}

export default async function scaling() {
  const rows = []
  for (const [shape, make] of Object.entries(SHAPES)) {
    for (const [read, way] of Object.entries(WAYS)) {
      const large = await leastMs(way, make(10 * SMALL))
      const small = await leastMs(way, make(SMALL))
      rows.push({ shape, read, '20,000: ms': small, '200,000: ms': large, ratio: large / small })
    }
  }
  printTable(rows)
}
