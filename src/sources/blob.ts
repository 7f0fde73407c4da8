import type { Source } from './source.ts'

export const blobSource = (blob: Blob): Source => ({
  read: async ({ start, end }) => ({
    start,
    size: blob.size,
    body: new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  }),
})
