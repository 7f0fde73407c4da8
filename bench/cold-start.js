import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { bundle } from '../scripts/local-service.ts'
import { ROOT } from '../scripts/wrangler.ts'
import { printTable } from './report.js'

export default function coldStart() {
  const minified = (entry) =>
    buildSync({ entryPoints: [join(ROOT, entry)], bundle: true, minify: true, format: 'esm', write: false })
      .outputFiles[0].text
  const bundles = {
    'imgprobe, minified': minified('src/index.ts'),
    'imgprobe/php, minified': minified('src/php/index.ts'),
    'the Worker, as deployed': bundle(),
  }
  printTable(
    Object.entries(bundles).map(([name, text]) => ({
      bundle: name,
      KiB: Buffer.byteLength(text) / 1024,
      'gzipped KiB': gzipSync(text).length / 1024,
    })),
  )
}
