// Khronos KTX 1.1 §2 and KTX 2.0 §3. A one-dimensional texture has a height of 0.
import { defineFormat } from './format.ts'

const VERSION_1 = '\xabKTX 11\xbb\r\n\x1a\n'
const VERSION_2 = '\xabKTX 20\xbb\r\n\x1a\n'

export const ktx = defineFormat({
  id: 'ktx',
  mime: 'image/ktx',
  extensions: ['ktx', 'ktx2'],
  firstBytes: '\xab',
  matches: (view) => view.is(0, VERSION_1) || view.is(0, VERSION_2),

  parse(view) {
    if (view.is(0, VERSION_2)) {
      return { width: view.u32(20, true), height: view.u32(24, true) || 1, mime: 'image/ktx2', extension: 'ktx2' }
    }
    const little = view.u8(12) === 1
    return { width: view.u32(36, little), height: view.u32(40, little) || 1 }
  },
})
