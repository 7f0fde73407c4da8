// SVG 2 §8.12 (intrinsic size) and CSS Values 4 §6 (units).
import type { Size } from '../../info.ts'
import type { Header } from '../format.ts'

// In CSS pixels. Font-relative units take a browser's 16 px default.
const UNITS = new Map(
  Object.entries({
    '': 1,
    px: 1,
    in: 96,
    cm: 96 / 2.54,
    mm: 96 / 25.4,
    q: 96 / 101.6,
    pt: 96 / 72,
    pc: 16,
    em: 16,
    rem: 16,
    ex: 8,
    ch: 8,
  }),
)
const LENGTH = /^(\+?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)$/
const DEFAULT: Size = { width: 300, height: 150 }

export function svgSize(attribute: (name: string) => string | undefined): Header {
  let width = pixels(attribute('width'))
  let height = pixels(attribute('height'))
  // HTML's parser accepts the lower-case spelling, so files saved out of a page have it.
  const box = viewBox(attribute('viewBox') ?? attribute('viewbox'))
  if (box) {
    width ??= height === undefined ? box.width : (height * box.width) / box.height
    height ??= (width * box.height) / box.width
  }
  return {
    width: whole(width ?? DEFAULT.width),
    height: whole(height ?? DEFAULT.height),
    defaultSize: width === undefined || height === undefined,
  }
}

const whole = (length: number) => Math.max(1, Math.round(length))

/** Nothing for a percentage or any other length that depends on the page, and for 0. */
function pixels(length: string | undefined): number | undefined {
  const [, number, unit = ''] = LENGTH.exec(length?.trim().toLowerCase() ?? '') ?? []
  return Number(number) * (UNITS.get(unit) ?? 0) || undefined
}

function viewBox(value: string | undefined): Size | undefined {
  const numbers = value?.match(/[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/gi)?.map(Number) ?? []
  const [, , width = 0, height = 0] = numbers
  return numbers.length === 4 && width > 0 && height > 0 ? { width, height } : undefined
}
