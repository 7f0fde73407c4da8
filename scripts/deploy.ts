// npm run deploy -- [--dry-run]: from a logged-in account to a running service. Each step is skipped if already done.
import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { unstable_readConfig } from 'wrangler'
import { parseBuckets } from '../src/catalog/config.ts'
import { messageOf } from '../src/errors.ts'
import { ROOT, wrangler } from './wrangler.ts'

interface Step {
  title: string
  command: string[]
  /** The step is done already if this command succeeds, and prints a match where there is a pattern. */
  unless?: { command: string[]; prints?: RegExp }
  /** Given on standard input, where no list of processes shows it. */
  secret?: string
}

interface Resources {
  vars: { BUCKETS?: unknown }
  queues: {
    producers?: { binding: string; queue?: string }[]
    consumers?: { queue: string; dead_letter_queue?: string }[]
  }
  r2_buckets: { binding: string; bucket_name?: string; jurisdiction?: string }[]
}

function plan({ vars, queues, r2_buckets }: Resources): Step[] {
  const jobs = queues.producers?.find(({ binding }) => binding === 'JOBS')?.queue
  if (!jobs) throw new Error('wrangler.toml has no queue bound as JOBS')
  const queueNames = new Set([
    jobs,
    ...(queues.consumers ?? []).flatMap(({ queue, dead_letter_queue }) => [queue, dead_letter_queue ?? queue]),
  ])
  const buckets = r2BucketsIn(vars.BUCKETS, r2_buckets)

  return [
    ...[...queueNames].map((queue) => ({
      title: `Create the queue ${queue}`,
      command: ['queues', 'create', queue],
      unless: { command: ['queues', 'info', queue] },
    })),
    ...buckets.map((bucket) => ({
      title: `Create the R2 bucket ${bucket[0]}`,
      command: ['r2', 'bucket', 'create', ...bucket, '--no-update-config'],
      unless: { command: ['r2', 'bucket', 'info', ...bucket] },
    })),
    { title: 'Deploy the Worker, which creates its KV namespace the first time', command: ['deploy'] },
    ...buckets.map((bucket) => ({
      title: `Send the events of ${bucket[0]} to the queue`,
      command: [
        'r2',
        'bucket',
        'notification',
        'create',
        ...bucket,
        '--queue',
        jobs,
        '--event-types',
        'object-create',
        'object-delete',
      ],
      unless: {
        command: ['r2', 'bucket', 'notification', 'list', ...bucket],
        prints: new RegExp(`queue_name:\\s+${jobs}\\s`),
      },
    })),
    {
      title: 'Set a new, random API token',
      command: ['secret', 'put', 'API_TOKEN'],
      unless: { command: ['secret', 'list'], prints: /"API_TOKEN"/ },
      secret: randomBytes(32).toString('base64url'),
    },
  ]
}

/** For each indexed R2 bucket, the arguments that name it. */
function r2BucketsIn(variable: unknown, bindings: Resources['r2_buckets']): string[][] {
  const byBinding = new Map<string, string[]>()
  for (const [index, { r2, name, bucket = name }] of parseBuckets(variable).entries()) {
    if (!r2) continue
    const bound = bindings.find(({ binding }) => binding === r2)
    // Events name the real bucket, so a mismatch would leave every upload unheard.
    if (bound?.bucket_name !== bucket)
      throw new Error(`BUCKETS[${index}]: the binding ${r2} must have bucket_name = "${bucket}"`)
    byBinding.set(r2, bound.jurisdiction ? [bucket, '--jurisdiction', bound.jurisdiction] : [bucket])
  }
  return [...byBinding.values()]
}

function isDone({ unless, secret }: Step): boolean {
  if (!unless) return false
  const { ok, stdout, stderr } = wrangler(unless.command, { env: { FORCE_COLOR: '0' } })
  // Creating anything else twice only fails, but a new token would lock out every client.
  if (!ok && secret) throw new Error(`Could not tell whether the token is set:\n${stderr}`)
  return ok && (unless.prints?.test(stdout) ?? true)
}

function take({ command, secret }: Step): void {
  // The terminal is passed on, since wrangler may have to ask for an account or a workers.dev name.
  const { ok } = wrangler(command, { input: secret, stdio: [secret ? 'pipe' : 'inherit', 'inherit', 'inherit'] })
  if (!ok) throw new Error(`"wrangler ${command.join(' ')}" failed. Mend the cause and run this again.`)
  if (secret) console.log(`\nYour API token, which is shown only this once:\n\n  ${secret}\n`)
}

try {
  const isDryRun =
    parseArgs({ options: { 'dry-run': { type: 'boolean' } } }).values['dry-run'] ||
    process.env.npm_config_dry_run === 'true'
  const steps = plan(unstable_readConfig({ config: join(ROOT, 'wrangler.toml') }))
  if (!isDryRun && !wrangler(['whoami', '--json']).ok) throw new Error('Log in first, with: npm run login')

  for (const [index, step] of steps.entries()) {
    console.log(`${index + 1}. ${step.title}\n   wrangler ${step.command.join(' ')}`)
    if (isDryRun && step.unless) console.log(`   unless done, as told by: wrangler ${step.unless.command.join(' ')}`)
    if (isDryRun) continue
    if (isDone(step)) console.log('   already done')
    else take(step)
  }
} catch (error) {
  console.error(messageOf(error))
  process.exitCode = 1
}
