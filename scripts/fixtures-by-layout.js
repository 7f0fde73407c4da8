// Fixtures for formats that no Debian package writes. They follow the documented layout, with blank pixels or none.
import { deflateSync } from 'node:zlib'
import {
  be16,
  be32,
  box,
  bytes,
  directories,
  exifSegment,
  ftyp,
  jpeg,
  le16,
  le32,
  short,
  tiff,
  zeros,
} from '../test/support/build.js'

const EXIF = 34665
const thumbnail = { 254: 1, 256: 160, 257: 120, 258: short(8, 8, 8), 259: short(1), 262: short(2), 274: short(6) }
const sensor = (width, height) => ({
  254: 0,
  256: width,
  257: height,
  258: short(14),
  259: short(1),
  262: short(32803),
})
const photoSize = (width, height) => ({ 40962: width, 40963: height })

function swf(signature, width, height) {
  const rectangle = [16, 0, width * 20, 0, height * 20].map((value, i) => value.toString(2).padStart(i ? 16 : 5, '0'))
  const packed = rectangle
    .join('')
    .padEnd(72, '0')
    .match(/.{8}/g)
    .map((byte) => Number.parseInt(byte, 2))
  // PHP reads 32 bytes past the signature, so the movie has twenty empty frames.
  const body = bytes(packed, le16(24 << 8), le16(20), ...Array(20).fill(le16(1 << 6)), le16(0))
  return bytes(signature, 10, le32(8 + body.length), signature === 'CWS' ? deflateSync(body, { level: 0 }) : body)
}

function cr2() {
  const first = { 256: 1536, 257: 1024, 271: 'Canon', 274: short(6), [EXIF]: directories(photoSize(3456, 2304)) }
  const file = tiff(first, { at: 16 })
  file.write('CR\x02\0', 8, 'latin1')
  return file
}

function cr3() {
  const canon = Buffer.from('85c0b687820f11e08111f4ce462b6a48', 'hex')
  const first = tiff({ 256: short(6000), 257: short(4000), 271: 'Canon', 274: short(6) })
  const directoriesBox = box('uuid', canon, box('CMT1', first), box('CMT2', tiff(photoSize(6000, 4000))))
  return bytes(ftyp('crx ', 'crx ', 'isom'), box('moov', directoriesBox), box('mdat', zeros(16)))
}

function raf() {
  const preview = jpeg(1920, 1280, exifSegment({ 271: 'FUJIFILM', 274: short(6) }))
  const record = (tag, height, width) => bytes(be16(tag), be16(4), be16(height), be16(width))
  const records = bytes(be32(2), record(0x100, 4182, 6384), record(0x111, 4160, 6240))
  const pointers = [148, preview.length, 148 + preview.length, records.length].map(be32)
  return bytes('FUJIFILMCCD-RAW 0201FF000000', zeros(32), '0100', zeros(20), ...pointers, zeros(48), preview, records)
}

const GL_RGBA = [0x1401, 1, 0x1908, 0x8058, 0x1908]
const raw = (size) => ({ size, orientation: 6 })

export const BY_LAYOUT = [
  ['plain.swf', 'swf', swf('FWS', 550, 400), { size: [550, 400], facts: { frames: 20 } }],
  ['zlib.swf', 'swf', swf('CWS', 159, 91), { size: [159, 91], facts: { frames: 20 } }],
  [
    'one.ktx',
    'ktx',
    bytes('\xabKTX 11\xbb\r\n\x1a\n', ...[0x04030201, ...GL_RGBA, 6, 4, 0, 0, 1, 1, 0, 96].map(le32), zeros(96)),
    { size: [6, 4] },
  ],
  [
    'two.ktx2',
    'ktx',
    bytes('\xabKTX 20\xbb\r\n\x1a\n', ...[37, 1, 6, 4, 0, 0, 1, 1, 0].map(le32), zeros(56)),
    { size: [6, 4] },
  ],
  [
    'raw.dng',
    'dng',
    tiff({
      ...thumbnail,
      330: directories({ ...sensor(4048, 3036), 50720: { long: [4032, 3024] } }),
      50706: { byte: [1, 4, 0, 0] },
    }),
    raw([4032, 3024]),
  ],
  ['raw.cr2', 'cr2', cr2(), raw([3456, 2304])],
  ['raw.cr3', 'cr3', cr3(), raw([6000, 4000])],
  [
    'raw.nef',
    'nef',
    tiff(
      { ...thumbnail, 271: 'NIKON CORPORATION', 330: directories({ 254: 1, 259: short(6) }, sensor(7380, 4928)) },
      { little: false },
    ),
    raw([7380, 4928]),
  ],
  [
    'raw.arw',
    'arw',
    tiff({
      254: 1,
      259: short(6),
      271: 'SONY',
      274: short(6),
      330: directories(sensor(6048, 4024)),
      [EXIF]: directories(photoSize(6000, 4000)),
    }),
    raw([6000, 4000]),
  ],
  [
    'raw.orf',
    'orf',
    tiff({ 256: 4640, 257: 3472, 271: 'OLYMPUS', 274: short(6) }, { signature: 'IIRO' }),
    raw([4640, 3472]),
  ],
  [
    'raw.rw2',
    'rw2',
    tiff(
      {
        2: short(5264),
        3: short(3904),
        4: short(8),
        5: short(12),
        6: short(3896),
        7: short(5196),
        271: 'Panasonic',
        274: short(6),
      },
      { signature: 'IIU\0', at: 24 },
    ),
    raw([5184, 3888]),
  ],
  ['raw.raf', 'raf', raf(), raw([6240, 4160])],
]
