/** RFC 9110 §14.4. `end` is exclusive, and absent where a 416 gives only the size. */
export function parseContentRange(
  header: string | null | undefined,
): { start: number; end?: number; size?: number } | undefined {
  const match = /^bytes[ =]+(?:(\d{1,15})-(\d{1,15})|\*)\/(?:(\d{1,15})|\*)$/i.exec(header?.trim() ?? '')
  if (!match) return undefined
  const [, first, last, total] = match
  const size = total === undefined ? undefined : Number(total)
  if (last === undefined) return { start: 0, size }
  // Some servers echo the range that was asked for, even where the file is shorter.
  return { start: Number(first), end: Math.min(Number(last) + 1, size ?? Number.POSITIVE_INFINITY), size }
}
