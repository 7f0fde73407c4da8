import type { Format } from './format.ts'
import { gif } from './gif.ts'
import { avif, heif } from './heif.ts'
import { jpeg } from './jpeg.ts'
import { png } from './png.ts'
import { tiff } from './tiff.ts'
import { webp } from './webp.ts'

/** In the order tried. */
const registry = [jpeg, png, gif, webp, avif, heif, tiff] as const

export type FormatId = (typeof registry)[number]['id']

export const FORMATS: readonly Format<FormatId>[] = registry
