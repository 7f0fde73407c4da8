import type { Hole, Range } from '../view.ts'
import type { SparseFile } from './sparse-file.ts'

const KIB = 1024

// Of 187 real photos, the frame header ended within 16 KiB for 54%, 32 KiB for 77% and 64 KiB for 93%.
// 32 KiB is the least that answers three in four at once, and it keeps a TIFF's first window from costing too much.
const FIRST = 32 * KIB
// A second read follows a jump over a segment or the image data. Past the jump lie a few tables or a little metadata.
const SECOND = 16 * KIB
// A file that needs a third read is one of the few with a long header, where round trips are what count:
// growing fourfold, 16 requests can always spend the 16 MiB that a probe may read.
const GROWTH = 4
const LARGEST = 4096 * KIB
// After a jump, a parser may look at a chunk's type before the length that stands ahead of it.
const BEFORE = 16

/** The range to request for a hole, given how many were requested before. It holds no byte that is already loaded. */
export function windowFor(hole: Hole, file: SparseFile, earlier: number): Range {
  const usual = earlier === 0 ? FIRST : Math.min(SECOND * GROWTH ** (earlier - 1), LARGEST)
  const { expected } = hole
  const isExpected = expected && expected.start <= hole.start && hole.start < expected.end
  const start = isExpected ? Math.max(expected.start, hole.start - 64 * KIB) : hole.start - BEFORE
  const end = Math.max(
    hole.end,
    hole.start + usual,
    isExpected ? Math.min(expected.end, hole.start + LARGEST) + 4 * KIB : 0,
  )
  const gap = file.gapAround(hole.start)
  return { start: Math.max(start, gap.start), end: Math.min(end, gap.end) }
}
