import { attempt, IN_MEMORY, INSTALLED } from './peers.js'
import { printTable } from './report.js'

/** Peers differ on whether they apply orientation, so either the stored or the displayed size counts, turned or not. */
function isRight(found, { size, display }) {
  const expected = [size, display, !size && display.toReversed()]
  return expected.some((sides) => sides && sides[0] === found?.width && sides[1] === found?.height)
}

export default async function accuracy(samples) {
  const labelled = samples.filter(({ size, display }) => size || display)
  if (labelled.length === 0) return console.log('The folder has no labels.')
  const row = (library, sizes) => ({
    library,
    right: labelled.filter((label, i) => isRight(sizes[i], label)).length,
    of: labelled.length,
  })
  const rows = Object.entries(IN_MEMORY).map(([name, read]) =>
    row(
      name,
      labelled.map(({ content }) => attempt(read, content)),
    ),
  )
  for (const [name, readAll] of Object.entries(INSTALLED))
    rows.push(row(name, (await readAll(labelled.map(({ path }) => path))).sizes))
  printTable(rows)
}
