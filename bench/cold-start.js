import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { bundle } from '../scripts/local-service.ts'
import { ROOT } from '../scripts/wrangler.ts'
import { printTable, sum } from './report.js'

// A file belongs to the first part that matches.
const PARTS = {
  'inflate (fflate)': /fflate/,
  'JPEG, PNG, GIF, WebP, AVIF, HEIF, TIFF': /formats\/(containers\/|(jpeg|png|gif|webp|heif|tiff)\.ts)/,
  'the other formats': /formats\//,
  metadata: /metadata\//,
  'driver and sources': /driver\/|sources\/|input/,
  'view, result, fit, check': /./,
}

const kib = (text) => ({ KiB: Buffer.byteLength(text) / 1024, 'gzipped KiB': gzipSync(text).length / 1024 })

function minified(names) {
  const stdin = { contents: `export ${names} from './src/index.ts'`, resolveDir: ROOT }
  const { outputFiles, metafile } = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  })
  return { text: outputFiles[0].text, inputs: Object.entries(Object.values(metafile.outputs)[0].inputs) }
}

export default function coldStart() {
  const library = minified('*')
  printTable([
    { bundle: 'imgprobe, minified', ...kib(library.text) },
    { bundle: 'probeBytes alone, minified', ...kib(minified('{ probeBytes }').text) },
    { bundle: 'the Worker, as deployed', ...kib(bundle()) },
  ])
  const partOf = (path) => Object.keys(PARTS).find((part) => PARTS[part].test(path))
  const bytesOf = (part) =>
    sum(library.inputs.filter(([path]) => partOf(path) === part).map(([, { bytesInOutput }]) => bytesInOutput))
  printTable(Object.keys(PARTS).map((part) => ({ part, 'minified KiB': bytesOf(part) / 1024 })))
}
