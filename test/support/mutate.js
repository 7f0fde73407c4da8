import fc from 'fast-check'

// The values that break lengths, counts and offsets.
const EDGES = [
  [0],
  [1],
  [0x7f],
  [0x80],
  [0xff],
  [0, 0],
  [0xff, 0xff],
  [0, 0, 0, 0],
  [0, 0, 0, 1],
  [0, 0, 0, 8],
  [0xff, 0xff, 0xff, 0xff],
  [0x7f, 0xff, 0xff, 0xff],
]

// Most headers are at the start; TIFF's and WebP's are often at the end.
const place = fc.oneof(fc.nat(64), fc.nat(600), fc.integer({ min: -600, max: -1 }), fc.nat())

const edit = fc.record({
  kind: fc.constantFrom('overwrite', 'overwrite', 'overwrite', 'overwrite', 'insert', 'remove', 'repeat', 'truncate'),
  place,
  bytes: fc.oneof(fc.constantFrom(...EDGES), fc.array(fc.nat(255), { minLength: 1, maxLength: 4 })),
})

export const edits = fc.array(edit, { minLength: 1, maxLength: 5 })

export function mutate(original, changes) {
  return changes.reduce((file, { kind, place, bytes }) => {
    const at = ((place % file.length) + file.length) % file.length || 0
    const [before, after] = [file.subarray(0, at), file.subarray(at)]
    if (kind === 'truncate') return before
    const middle = { remove: [], repeat: after.subarray(0, bytes[0]) }[kind] ?? bytes
    return Buffer.concat([
      before,
      Buffer.from(middle),
      kind === 'overwrite' || kind === 'remove' ? after.subarray(bytes.length) : after,
    ])
  }, original)
}
