/** A seeded generator of numbers from 0 up to 1 (Marsaglia's xorshift). */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) || 1
  return () => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) / 2 ** 32
  }
}
