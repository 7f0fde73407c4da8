import { execFileSync } from 'node:child_process'
import { chmodSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import './build-page.ts'
import { ROOT } from './wrangler.ts'

rmSync(join(ROOT, 'dist'), { recursive: true, force: true })
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  cwd: ROOT,
  stdio: 'inherit',
})
chmodSync(join(ROOT, 'dist/src/node/cli/main.js'), 0o755)
