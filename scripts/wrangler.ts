import { type SpawnSyncOptions, spawnSync } from 'node:child_process'
import { join } from 'node:path'

export const ROOT = join(import.meta.dirname, '..')

// Nothing local needs the network.
const OFFLINE = {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
}

export interface Outcome {
  ok: boolean
  stdout: string
  stderr: string
}

export function wrangler(args: string[], options: SpawnSyncOptions = {}): Outcome {
  const cli = join(ROOT, 'node_modules/wrangler/bin/wrangler.js')
  const env = { ...process.env, ...OFFLINE, ...options.env }
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...args], { cwd: ROOT, ...options, env })
  return { ok: status === 0, stdout: String(stdout ?? ''), stderr: String(stderr ?? '') }
}
