// Runs the whole endpoint again and again on the posted file. Its fetch answers from memory, so all the time is CPU.
import service from '../../worker/index.ts'

export default {
  async fetch(request, env, context) {
    const file = new Uint8Array(await request.arrayBuffer())
    globalThis.fetch = async (_url, { headers }) => {
      const [start, last] = headers.get('range').match(/\d+/g).map(Number)
      const part = file.subarray(start, last + 1)
      return new Response(part, {
        status: 206,
        headers: { 'content-range': `bytes ${start}-${start + part.length - 1}/${file.length}` },
      })
    }
    const { searchParams } = new URL(request.url)
    let status = 204
    for (let left = Number(searchParams.get('times')); left > 0; left--) {
      const probe = new Request(
        `https://a.example/v1/probe?url=https://b.example/a&include=${searchParams.get('include')}`,
        { headers: { authorization: 'Bearer dev' } },
      )
      const response = await service.fetch(probe, env, context)
      await response.text()
      status = response.status
    }
    return new Response(null, { status })
  },
}
