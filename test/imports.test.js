// The directions in which imports may point: see docs/architecture.md.
import { globSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../scripts/wrangler.ts'

const LIBRARY = /^src\/(?!catalog\/|node\/)/

/** What is wrong, which files the rule is for, and what they may not import. */
const RULES = [
  ['src imports the service', /^src\//, /^(functions|worker)\//],
  ['the app imports the worker', /^functions\//, /^worker\//],
  ['the product imports its tooling', /^/, /^(test|scripts|bench)\//],
  ['the library imports the catalog', /^src\/(?!catalog\/)/, /^src\/catalog\//],
  ['Node is imported outside src/node', /^(?!src\/node\/)/, /^(node:|src\/node\/)/],
  ['a parser knows of I/O', /^src\/(formats|metadata)\//, /^src\/(sources\/|driver\/|input|probe)/],
  ['I/O knows of formats', /^src\/(sources|driver)\//, /^src\/(formats\/|metadata\/|inspect)/],
  ['the library imports a package', LIBRARY, /^(?!src\/|fflate$|@aws-sdk\/client-s3$)/],
]

const faultsOf = (file, source) =>
  [...source.matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)]
    .map(([, target]) => (target.startsWith('.') ? posix.join(file, '..', target) : target))
    .flatMap((target) =>
      RULES.filter(([, from, to]) => from.test(file) && to.test(target)).map(
        ([fault]) => `${fault}: ${file} → ${target}`,
      ),
    )

test('imports point one way', () => {
  const files = globSync('{src,functions,worker}/**/*.ts', { cwd: ROOT, exclude: ['**/*.generated.ts'] }).map((file) =>
    file.replaceAll('\\', '/'),
  )
  expect(files).toContain('src/formats/png.ts')
  expect(files.flatMap((file) => faultsOf(file, readFileSync(posix.join(ROOT, file), 'utf8')))).toEqual([])
})

test('a wrong import is caught', () => {
  expect(faultsOf('src/formats/a.ts', "import { x } from '../sources/http.ts'\nawait import('node:fs')")).toHaveLength(
    3,
  )
})
