// Adobe Photoshop File Formats, "Image Resource Blocks": found in PSD, in JPEG's APP13 and in TIFF.
import { Block } from '../../block.ts'
import type { Range, View } from '../../view.ts'

export const Resource = { Resolution: 0x3ed, Iptc: 0x404, Icc: 0x40f, Exif: 0x422, Xmp: 0x424 } as const

const even = (length: number) => length + (length % 2)

export function findResource(view: View, { start, end }: Range, id: number): Range | undefined {
  for (let at = start; at + 12 <= end; ) {
    const lengthAt = at + 6 + even(1 + view.u8(at + 6))
    const length = view.u32(lengthAt)
    if (view.u16(at + 4) === id && view.is(at, '8BIM')) {
      return { start: lengthAt + 4, end: Math.min(end, lengthAt + 4 + length) }
    }
    at = lengthAt + 4 + even(length)
  }
  return undefined
}

export function resourceIn(resources: Block | undefined, id: number): Block | undefined {
  if (!resources) return undefined
  const whole = resources.unbroken()
  return Block.from(whole.view, findResource(whole.view, whole, id))
}
