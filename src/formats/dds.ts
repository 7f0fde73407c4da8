// DirectDraw Surface: DDS_HEADER.
import { defineFormat } from './format.ts'

const ALPHA_FLAGS = 0x3
const FOURCC_FLAG = 0x4

export const dds = defineFormat({
  id: 'dds',
  mime: 'image/vnd.ms-dds',
  extensions: ['dds'],
  firstBytes: 'D',
  matches: (view) => view.is(0, 'DDS |\0\0\0'),

  parse(view) {
    const flags = view.optional('pixel format', () => view.u32(80, true)) ?? FOURCC_FLAG
    return {
      width: view.u32(16, true),
      height: view.u32(12, true),
      // A compressed format's alpha is in its blocks, not in the flags.
      hasAlpha: flags & FOURCC_FLAG ? undefined : (flags & ALPHA_FLAGS) !== 0,
    }
  },
})
