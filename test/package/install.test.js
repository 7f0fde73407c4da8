// The package as a stranger gets it: installed outside the checkout, and run by the machine's own Node.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { bundle, startService } from '../../scripts/local-service.ts'
import { ROOT } from '../../scripts/wrangler.ts'
import { fixture } from '../support/labelled.js'
import { minify } from '../support/library-bundle.js'
import { ranged } from '../support/origin.js'
import { run } from '../support/run.js'
import { eventually, useOrigin } from '../support/service.js'

const scratch = mkdtempSync(join(tmpdir(), 'imgprobe-package-'))
const origin = useOrigin()
const CAMERA = join(ROOT, 'fixtures/camera.jpg')
// Without node_modules/.bin, `node` is no longer the development copy.
const env = {
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
}
let tarball

async function succeed(program, args, options) {
  const result = await run(program, args, options)
  expect(result.status, result.stdout + result.stderr).toBe(0)
  return result
}

beforeAll(async () => {
  tarball = join(scratch, (await succeed('npm', ['pack', '--silent', '--pack-destination', scratch])).lines.at(-1))
})
afterAll(() => rmSync(scratch, { recursive: true, force: true }))

test('publint and are-the-types-wrong find nothing', async () => {
  await succeed('publint', ['run', tarball, '--strict'])
  await succeed('attw', [tarball, '--profile', 'esm-only', '--no-definitely-typed'])
})

describe.each([
  ['npm pack', () => tarball],
  ['git+file', () => `git+file://${ROOT}`],
])('installed from %s', (_, specifier) => {
  let cwd
  const write = (name, text) => writeFileSync(join(cwd, name), text)

  beforeAll(async () => {
    cwd = mkdtempSync(join(scratch, 'project-'))
    write('package.json', '{ "type": "module" }')
    await succeed('npm', ['install', '--prefer-offline', specifier()], { cwd, env })
  })

  test('the command works', async () => {
    const { stdout } = await succeed('node_modules/.bin/imgprobe', ['--json', CAMERA], { cwd, env })
    expect(JSON.parse(stdout)).toMatchObject({ input: CAMERA, displayWidth: 64 })
  })

  test('every entry imports and type-checks', async () => {
    const program = `import { check, fit, ProbeError, probe, probeBytes } from 'imgprobe'
      import { probeFile } from 'imgprobe/node'
      import { getimagesize } from 'imgprobe/php'
      import { r2Source } from 'imgprobe/r2'
      import { s3Source } from 'imgprobe/s3'
      import worker from 'imgprobe/worker'
      const size = await getimagesize(${JSON.stringify(CAMERA)})
      const [width] = size || [0]
      const { height } = await probeFile(${JSON.stringify(CAMERA)})
      const { format } = await probe('${origin.serve(ranged(fixture('rgb.png'))).url}')
      const functions = [check, fit, ProbeError, probeBytes, r2Source, s3Source, worker.fetch]
      console.log(width.toFixed(), height.toFixed(), format, functions.every((value) => typeof value === 'function'))`
    write('main.js', program)
    write('main.ts', program)
    expect((await succeed('node', ['main.js'], { cwd, env })).stdout).toBe('96 64 png true\n')
    await succeed(
      'tsc',
      ['main.ts', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023'],
      { cwd },
    )
  })

  test('the library alone stays under 35 KiB gzipped, and pulls in nothing but fflate', () => {
    const { text, inputs } = minify("export * from 'imgprobe'", cwd)
    const packages = inputs.flatMap(([path]) => /.*node_modules\/([^/]+)/.exec(path)?.[1] ?? [])
    expect(new Set(packages)).toEqual(new Set(['imgprobe', 'fflate']))
    expect(gzipSync(text).length).toBeLessThan(35 * 1024)
  })

  test('a one-line Worker probes a URL, indexes an upload and serves the page', async () => {
    write('index.js', "export { default } from 'imgprobe/worker'\n")
    // The configuration that the manual gives for such a project.
    write('wrangler.toml', /```toml\n(name = .*?)```/s.exec(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8'))[1])
    const { url, miniflare } = await startService({
      script: bundle(undefined, cwd),
      config: join(cwd, 'wrangler.toml'),
      onLog() {},
    })
    onTestFinished(() => miniflare.dispose())
    const get = async (path) => (await fetch(url + path, { headers: { authorization: 'Bearer dev' } })).text()

    expect(await get(`/v1/probe?url=${origin.serve(ranged(fixture('camera.jpg'))).url}`)).toContain('"width":96')
    await (await miniflare.getR2Bucket('UPLOADS')).put('a.jpg', new Uint8Array(fixture('camera.jpg')))
    await (await miniflare.getQueueProducer('JOBS')).send({
      action: 'PutObject',
      bucket: 'uploads',
      object: { key: 'a.jpg' },
    })
    await eventually(async () => expect(await get('/v1/objects/uploads/a.jpg')).toContain('"width":96'))
    expect(await get('/')).toContain('<title>imgprobe</title>')
    expect(await get('/page.js')).toContain('/v1/probe')
  })
})
