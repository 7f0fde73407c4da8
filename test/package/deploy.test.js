// The real script and the real wrangler, against a stand-in for Cloudflare's API.
import { expect, onTestFinished, test } from 'vitest'
import { startCloudflareApi } from '../support/cloudflare-api.js'
import { folderForTest, run } from '../support/run.js'

test('deploying prints its steps, takes them, and is safe to run again', { timeout: 300_000 }, async () => {
  const { account, env, close } = await startCloudflareApi()
  onTestFinished(close)
  const folder = folderForTest()
  const deploy = (...args) =>
    run(process.execPath, ['scripts/deploy.ts', ...args], {
      env: { ...env, XDG_CONFIG_HOME: folder, WRANGLER_CACHE_DIR: folder },
    })

  const dryRun = await deploy('--dry-run')
  expect(dryRun.stdout).toContain('wrangler r2 bucket notification create uploads --queue imgprobe-jobs')
  expect(account).toMatchObject({ queues: [], uploads: 0 })

  const first = await deploy()
  expect(account.unknown).toEqual([])
  expect(first.status, first.stderr).toBe(0)
  expect(account).toMatchObject({
    queues: [
      { queue_name: 'imgprobe-jobs', consumers: [{ dead_letter_queue: 'imgprobe-jobs-dlq' }] },
      { queue_name: 'imgprobe-jobs-dlq', consumers: [{ script_name: 'imgprobe' }] },
    ],
    buckets: [{ name: 'uploads' }],
    namespaces: [{ title: 'imgprobe-records' }],
    rules: [
      { queueName: 'imgprobe-jobs', rules: [{ actions: expect.arrayContaining(['PutObject', 'LifecycleDeletion']) }] },
    ],
    schedules: [{ cron: expect.any(String) }],
    secrets: { API_TOKEN: expect.stringMatching(/^[\w-]{43}$/) },
    uploads: 1,
  })
  expect(first.stdout).toContain(account.secrets.API_TOKEN)

  const before = structuredClone(account)
  const second = await deploy()
  expect(account).toEqual({ ...before, uploads: 2 })
  expect(second.status, second.stderr).toBe(0)
})
