import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { FIXTURES, readLabels } from './labels.js'

export const fixtures = readLabels(FIXTURES)
export const fixture = (name) => readFileSync(join(FIXTURES, name))

/** Our fixtures, and the corpus in the folder that IMGPROBE_CORPUS names. */
export const labelled = [...fixtures, ...(process.env.IMGPROBE_CORPUS ? readLabels(process.env.IMGPROBE_CORPUS) : [])]

export function expectToMatchLabel(info, { file, format, size, orientation, display, facts, bytes }) {
  expect(info, file).toMatchObject({
    format,
    fileSize: bytes,
    ...(size && { width: size[0], height: size[1] }),
    ...(display && { displayWidth: display[0], displayHeight: display[1] }),
    ...(orientation && { orientation }),
    ...facts,
  })
}
