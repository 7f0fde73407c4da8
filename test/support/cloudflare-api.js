// As much of Cloudflare's API as wrangler calls in a deployment, on loopback. Its shapes are those that wrangler reads.
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

export async function startCloudflareApi() {
  const account = {
    queues: [],
    buckets: [],
    namespaces: [],
    rules: [],
    secrets: {},
    uploads: 0,
    schedules: [],
    unknown: [],
  }
  let bindings
  const failure = (code) => Object.assign(new Error('refused'), { code })
  const add = (list, item) => list.push(item) && item
  const existing = (value, code) => {
    if (!value) throw failure(code)
    return value
  }
  const queueOf = (id) => account.queues.find(({ queue_id }) => queue_id === id)

  const routes = {
    'GET /user/tokens/verify': () => ({ status: 'active' }),
    'GET /user': () => ({}),
    'GET /(accounts|memberships)': () => [{ id: 'acc', name: 'test', account: { id: 'acc', name: 'test' } }],
    'GET /queues': ({ query }) =>
      account.queues.filter(({ queue_name }) => !query.has('name') || query.getAll('name').includes(queue_name)),
    'POST /queues': ({ json }) =>
      add(account.queues, { ...json(), queue_id: `q${account.queues.length}`, consumers: [], producers: [] }),
    'POST /queues/(\\w+)/consumers': ({ json, id }) =>
      add(queueOf(id).consumers, { ...json(), script: 'imgprobe', consumer_id: 'c' }),
    'PUT /queues/\\w+/consumers/c': () => ({}),
    'GET /r2/buckets': () => ({ buckets: account.buckets }),
    'GET /r2/buckets/(\\w+)': ({ id }) =>
      existing(
        account.buckets.find(({ name }) => name === id),
        10006,
      ),
    'POST /r2/buckets': ({ json }) => add(account.buckets, json()),
    'GET /storage/kv/namespaces': () => account.namespaces,
    'POST /storage/kv/namespaces': ({ json }) => add(account.namespaces, { ...json(), id: 'kv' }),
    'GET /event_notifications/r2/(\\w+)/configuration': ({ id }) =>
      existing(account.rules.length && { bucketName: id, queues: account.rules }, 11015),
    'PUT /event_notifications/r2/\\w+/configuration/queues/(\\w+)': ({ json, id }) =>
      add(account.rules, { ...json(), queueName: queueOf(id).queue_name }),
    'GET /workers/services/imgprobe': () =>
      existing(bindings && { default_environment: { script: { last_deployed_from: 'wrangler' } } }, 10090),
    'GET /workers/scripts/imgprobe/settings': () => existing(bindings && { bindings }, 10007),
    'PUT /workers/scripts/imgprobe': ({ body }) => {
      bindings = JSON.parse(/name="metadata".*?\r\n\r\n(.*?)\r\n--/s.exec(body)[1]).bindings
      account.uploads++
      return { id: 'imgprobe', deployment_id: 'd' }
    },
    'POST /workers/scripts/imgprobe/versions': () =>
      account.uploads++ && { id: 'v', resources: { script: {} }, metadata: {} },
    '(?:GET|POST) /workers/scripts/imgprobe/deployments': () => ({ id: 'd', deployments: [] }),
    'PATCH /workers/scripts/imgprobe/script-settings': () => ({}),
    '(?:GET|POST) /workers/scripts/imgprobe/subdomain': () => ({ enabled: true, previews_enabled: true }),
    'GET /workers/workers/imgprobe': () => ({ subdomain: { enabled: true, previews_enabled: true } }),
    'GET /workers/subdomain': () => ({ subdomain: 'test' }),
    'PUT /workers/scripts/imgprobe/schedules': ({ json }) => Object.assign(account, { schedules: json() }) && {},
    'GET /workers/scripts/imgprobe/secrets': () =>
      existing(bindings && Object.keys(account.secrets).map((name) => ({ name, type: 'secret_text' })), 10007),
    'PUT /workers/scripts/imgprobe/secrets': ({ json }) =>
      Object.assign(account.secrets, { [json().name]: json().text }),
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://api')
    const call = `${request.method} ${url.pathname.replace('/accounts/acc', '')}`
    const body = await text(request)
    const answer = (status, content) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(content))
    // Only `r2 bucket info` asks this, for figures that it prints.
    if (call === 'POST /graphql') return answer(200, { data: { viewer: { accounts: [] } } })
    try {
      const [match, handle] =
        Object.entries(routes)
          .map(([pattern, handle]) => [new RegExp(`^${pattern}$`).exec(call), handle])
          .find(([match]) => match) ?? []
      if (!match) throw failure(account.unknown.push(call))
      answer(200, {
        success: true,
        errors: [],
        messages: [],
        result: handle({ id: match[1], query: url.searchParams, body, json: () => JSON.parse(body) }),
      })
    } catch ({ code, message }) {
      answer(404, { success: false, errors: [{ code, message }], messages: [], result: null })
    }
  })
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening))
  const env = {
    CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${server.address().port}`,
    CLOUDFLARE_API_TOKEN: 'test',
    CLOUDFLARE_ACCOUNT_ID: 'acc',
  }
  return { account, env, close: () => server.close() }
}
