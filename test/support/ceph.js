import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { S3 } from '@aws-sdk/client-s3'

const SCRIPT = join(import.meta.dirname, '../../scripts/s3-up.sh')

async function freePort() {
  const server = createServer()
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening))
  const { port } = server.address()
  await new Promise((closed) => server.close(closed))
  return port
}

/** A Ceph RGW of its own, on loopback. */
export async function startCeph() {
  const folder = mkdtempSync(join(tmpdir(), 'imgprobe-'))
  const env = { ...process.env, S3_DIR: join(folder, 'ceph'), S3_PORT: await freePort(), S3_MON_PORT: await freePort() }
  execFileSync(SCRIPT, ['up'], { env, timeout: 170_000 })
  const endpoint = `http://127.0.0.1:${env.S3_PORT}`
  const credentials = { accessKeyId: 'test', secretAccessKey: 'testsecret' }
  return {
    endpoint,
    credentials,
    client: new S3({
      endpoint,
      credentials,
      region: 'us-east-1',
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
    }),
    stop() {
      execFileSync(SCRIPT, ['down'], { env })
      rmSync(folder, { recursive: true })
    },
  }
}
