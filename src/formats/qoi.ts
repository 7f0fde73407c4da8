// The Quite OK Image Format, version 1.0.
import { defineFormat } from './format.ts'

export const qoi = defineFormat({
  id: 'qoi',
  mime: 'image/qoi',
  extensions: ['qoi'],
  firstBytes: 'q',
  matches: (view) => view.is(0, 'qoif') && (view.u8(12) === 3 || view.u8(12) === 4),
  parse: (view) => ({
    width: view.u32(4),
    height: view.u32(8),
    bitDepth: 8,
    channels: view.u8(12),
    colorModel: 'rgb',
    hasAlpha: view.u8(12) === 4,
  }),
})
