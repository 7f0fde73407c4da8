import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { readLabels } from '../test/support/labels.js'
import { outcomeInMemory } from '../test/support/sources.js'

/** A folder's files with their `content`. Where it has no expected.jsonl, we sort them by format ourselves. */
export function readSamples(folder) {
  if (existsSync(join(folder, 'expected.jsonl')))
    return readLabels(folder).map((label) => ({ ...label, content: readFileSync(label.path) }))
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .map((path) => ({ path, content: readFileSync(path) }))
    .map((sample) => ({ ...sample, file: sample.path, format: outcomeInMemory(sample.content, {}).format }))
}

/** The files of a format over a size; or, in a folder with none, all of that format. */
export function largerThan(samples, format, bytes) {
  const all = samples.filter((sample) => sample.format === format)
  const large = all.filter(({ content }) => content.length > bytes)
  if (large.length > 0) return { title: `${large.length} ${format} files over ${bytes / 1000} KB`, files: large }
  return { title: `${all.length} ${format} files (none is over ${bytes / 1000} KB)`, files: all }
}
