// One probe for memory-cap.js.
import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { probe } from '../src/index.ts'
import { MIB } from './report.js'

const [warmUp, url, mode] = process.argv.slice(2)
const statusBytes = (name) => 1024 * new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))[1]

// Node's HTTP client and its threads are started first, since they are no part of one probe's cost.
for (let i = 0; i < 20; i++) await probe(warmUp)
await sleep(1500)
writeFileSync('/proc/self/clear_refs', '5')
const before = statusBytes('VmRSS')
execFileSync('prlimit', [`--pid=${process.pid}`, `--data=${statusBytes('VmData') + 32 * MIB}`, '--core=0'])

const began = performance.now()
const outcome =
  mode === 'keep'
    ? `kept ${(await (await fetch(url)).arrayBuffer()).byteLength} bytes`
    : await probe(url, { include: ['icc'] }).then(
        ({ width, height }) => `${width}×${height}`,
        ({ code }) => code,
      )
console.log(
  JSON.stringify({ outcome, ms: performance.now() - began, 'peak growth MiB': (statusBytes('VmHWM') - before) / MIB }),
)
process.exit()
