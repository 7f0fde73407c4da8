import { buildSync } from 'esbuild'

/** A module minified for a browser, and the bytes that each file adds to it. */
export function minify(contents, resolveDir) {
  const options = {
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  }
  const { outputFiles, metafile } = buildSync(options)
  return { text: outputFiles[0].text, inputs: Object.entries(Object.values(metafile.outputs)[0].inputs) }
}
