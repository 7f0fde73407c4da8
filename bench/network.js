import { basename } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startDistantOrigin } from './distant-origin.js'
import { BY_URL } from './peers.js'
import { printTable } from './report.js'
import { largerThan } from './samples.js'

export default async function network(samples) {
  const photos = largerThan(samples, 'jpeg', 200_000)
  const cases = [
    [photos, 'range'],
    [largerThan(samples, 'tiff', 100_000), 'range'],
    [photos, 'whole'],
  ]
  // Each client's code is loaded and warmed against another origin, so that no connection is carried over.
  for (const [{ files }, mode] of cases) await measure(files.slice(0, 3), mode, BY_URL)
  for (const [{ title, files }, mode] of cases.filter(([{ files }]) => files.length > 0)) {
    console.log(
      `${title}, Range ${mode === 'range' ? 'honoured' : 'ignored'}; a simulated network of 30 ms and 50 Mbit/s\n`,
    )
    printTable(await measure(files, mode, BY_URL))
  }
}

async function measure(files, mode, clients) {
  const rows = []
  for (const [client, readAll] of Object.entries(clients)) {
    const { url, sent, close } = await startDistantOrigin(files.map(({ content }) => content))
    const { sizes, ms } = await readAll(
      files.map(({ path }, index) => `${url}/${mode}/${index}/${encodeURIComponent(basename(path))}`),
    )
    // What is still draining counts too.
    await sleep(100)
    close()
    const each = (total) => total / files.length
    rows.push({
      client,
      answered: sizes.filter(Boolean).length,
      ms: each(ms),
      KiB: each(sent.bytes / 1024),
      requests: each(sent.requests),
      connections: each(sent.connections),
    })
  }
  return rows
}
