// What a running workerd holds. The process's figures need Linux.
import { once } from 'node:events'
import { readdirSync, readFileSync, readlinkSync } from 'node:fs'
import { MIB } from './report.js'

/** The service must have been started with an `inspectorPort`. */
export async function watchWorkerd(miniflare) {
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').trim().split(' ')
  const pid = children.findLast((child) => readFileSync(`/proc/${child}/comm`, 'utf8').startsWith('workerd'))
  const socket = new WebSocket(new URL('/core:user:imgprobe', await miniflare.getInspectorURL()))
  await once(socket, 'open')
  const waiting = new Map()
  socket.addEventListener('message', ({ data }) => {
    const { id, result } = JSON.parse(data)
    waiting.get(id)?.(result)
  })
  const call = (method) =>
    new Promise((resolve) => {
      waiting.set(waiting.size + 1, resolve)
      socket.send(JSON.stringify({ id: waiting.size, method }))
    })
  const isSocket = (descriptor) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${descriptor}`).startsWith('socket')
    } catch {
      return false
    }
  }

  return {
    /** The Worker's own heap and buffers, garbage included. */
    async heapMib() {
      const { usedSize, backingStorageSize = 0 } = await call('Runtime.getHeapUsage')
      return (usedSize + backingStorageSize) / MIB
    },
    /** Taking a snapshot collects the garbage first. */
    async collectGarbage() {
      await call('HeapProfiler.takeHeapSnapshot')
    },
    processMib: () => /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024,
    sockets: () => readdirSync(`/proc/${pid}/fd`).filter(isSocket).length,
    close: () => socket.close(),
  }
}
