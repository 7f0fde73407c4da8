// Each probe runs in a process whose memory the kernel lets grow by 32 MiB. Needs Linux and prlimit.
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { deflateSync, gzipSync } from 'node:zlib'
import { bytes, chunk, jpeg, png, tiffChunks, zeros } from '../test/support/build.js'
import { sparse, startOrigin, whole } from '../test/support/origin.js'
import { MIB, printTable } from './report.js'

const GB5 = 5e9

export default async function memoryCap() {
  const headerFirst = sparse({ size: GB5, chunks: [[0, jpeg(4, 3)]] })
  const directoryLast = sparse(tiffChunks([{ 256: 4, 257: 3 }], { at: GB5, big: true }))
  const bomb = gzipSync(Buffer.alloc(1024 * MIB, ' '))
  const cases = {
    '5 GB, header first, Range ignored': whole(headerFirst),
    '5 GB, directory last, Range ignored': whole(directoryLast),
    '5 GB of one SVG comment': whole(sparse({ size: GB5, chunks: [[0, bytes('<!--')]] })),
    '1 GiB as Content-Encoding: gzip': whole(bomb, { 'content-encoding': 'gzip' }),
    '1 GiB as SVGZ': whole(bomb),
    "1 GiB as a PNG's profile": whole(png(4, 3, chunk('iCCP', 'a\0\0', deflateSync(zeros(1024 * MIB))))),
    'control: keeping 64 MiB of a body': whole(zeros(64 * MIB)),
  }
  const origin = await startOrigin()
  const warmUp = origin.serve(whole(gzipSync(jpeg(4, 3)), { 'content-encoding': 'gzip' })).url
  const rows = []
  for (const [input, handler] of Object.entries(cases)) {
    const args = [
      join(import.meta.dirname, 'capped-probe.js'),
      warmUp,
      origin.serve(handler).url,
      input.startsWith('control') ? 'keep' : 'probe',
    ]
    const died = { outcome: 'out of memory', ms: undefined, 'peak growth MiB': undefined }
    rows.push({
      input,
      ...(await promisify(execFile)(process.execPath, args).then(
        ({ stdout }) => JSON.parse(stdout),
        () => died,
      )),
    })
  }
  origin.close()
  printTable(rows)
}
