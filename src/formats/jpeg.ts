// ITU-T T.81, with JFIF (T.871), EXIF, and Adobe's and the ICC's application segments.
import { Block } from '../block.ts'
import { corrupt } from '../errors.ts'
import type { ColorModel, Dpi } from '../info.ts'
import type { View } from '../view.ts'
import { APP0, appSegments, DHP, JPEG_LS, jpegExif, Segments } from './containers/jpeg-segments.ts'
import { Resource, resourceIn } from './containers/photoshop-resources.ts'
import { openTiff } from './containers/tiff-directory.ts'
import { defineFormat, FullHeader, type Header, PER_CENTIMETRE, PER_INCH, toDpi } from './format.ts'

const ICC = 'ICC_PROFILE\0'
const XMP = 'http://ns.adobe.com/xap/1.0/\0'
const XMP_EXTENSION = 'http://ns.adobe.com/xmp/extension/\0'
const XMP_PIECE_HEADER = 75
const DNL = 0xdc
const COLOR_MODELS: (ColorModel | undefined)[] = [undefined, 'gray', undefined, 'rgb', 'cmyk']

export const jpeg = defineFormat({
  id: 'jpeg',
  mime: 'image/jpeg',
  extensions: ['jpg', 'jpeg', 'jpe', 'jfif', 'jif', 'pjpeg', 'mpo', 'jls'],
  firstBytes: '\xff',
  matches: (view) => view.is(0, '\xff\xd8\xff'),

  parse(view) {
    const header = new FullHeader(0, 0)
    const segment = new Segments(view)
    for (;;) {
      if (!segment.next()) throw corrupt('The JPEG has a scan before any frame header')
      if (segment.isFrameHeader()) break
      readApplication(view, segment, header)
    }
    readFrame(view, segment, header)

    // Application segments may also stand between the frame header and the scan.
    const finish = () => {
      while (segment.next()) readApplication(view, segment, header)
      header.hasIcc ??= false
    }
    if (header.height > 0) {
      view.optional('segments', finish)
    } else {
      finish()
      header.height = linesAfterScan(view, segment.start)
    }
    return header
  },

  exif: (view) => jpegExif(view),
  iptc(view) {
    const pieces = appSegments(view, 13, 'Photoshop 3.0\0', 255)
    return pieces.length > 0 ? resourceIn(new Block(view, pieces), Resource.Iptc) : undefined
  },
  xmp(view) {
    const pieces = appSegments(view, 1, XMP, 1)
    return pieces.length > 0 ? new Block(view, pieces) : undefined
  },
  icc(view) {
    // ICC.1 §B.4: each piece starts with its number and the count of pieces.
    const numbered = appSegments(view, 2, ICC, 255).sort((a, b) => view.u8(a.start) - view.u8(b.start))
    const pieces = numbered.map(({ start, end }) => ({ start: start + 2, end }))
    return pieces.length > 0 ? new Block(view, pieces) : undefined
  },
})

function readFrame(view: View, { marker, start, end }: Segments, header: Header): void {
  const bitDepth = view.u8(start)
  const channels = view.u8(start + 5)
  if (bitDepth < 2 || bitDepth > 16 || channels === 0 || end - start < 6 + 3 * channels) {
    throw corrupt('The JPEG frame header is not valid')
  }
  header.height = view.u16(start + 1)
  header.width = view.u16(start + 3)
  header.bitDepth = bitDepth
  header.channels = channels
  header.colorModel = COLOR_MODELS[channels]
  header.hasAlpha = false
  header.animated = false
  header.progressive = marker === DHP || (marker & 3) === 2
  if (marker === JPEG_LS) {
    header.mime = 'image/jls'
    header.extension = 'jls'
  }
}

function readApplication(view: View, segment: Segments, header: Header): void {
  const { marker, start, end } = segment
  if (marker < APP0 || marker > APP0 + 2) return
  if (segment.isApp(0, 'JFIF\0')) {
    if (end - start >= 12) header.dpi = jfifDpi(view, start) ?? header.dpi
  } else if (segment.isExif()) {
    // Browsers go by the first EXIF segment that has an orientation.
    view.optional('exif', () => {
      const exif = openTiff(view, start + 6, end)
      header.orientation ??= exif.orientation()
      header.dpi ??= exif.dpi()
    })
  } else if (segment.isApp(2, ICC)) {
    const count = view.u8(start + 13)
    const isFirst = !header.hasIcc && view.u8(start + 12) === 1
    if (isFirst) skipPieces(view, segment, count - 1, ICC, (last) => view.u8(last + 12) === count)
    header.hasIcc = true
  } else if (segment.isApp(1, XMP_EXTENSION) && end - start > XMP_PIECE_HEADER) {
    // XMP part 3 §1.1.3.1: a digest, then the full length and this piece's offset.
    const length = end - start - XMP_PIECE_HEADER
    const left = view.u32(start + 71) === 0 ? Math.ceil(view.u32(start + 67) / length) - 1 : 0
    skipPieces(view, segment, left, XMP_EXTENSION, (last) => view.u32(last + 71) === left * length)
  }
}

/**
 * A long profile, or a phone's depth map in XMP, comes in pieces of one length. So the last piece's place can be
 * worked out, and if it is really there, those between need not be read.
 */
function skipPieces(
  view: View,
  segment: Segments,
  left: number,
  name: string,
  isLast: (start: number) => boolean,
): void {
  const stride = segment.end - segment.start + 4
  const last = segment.start + left * stride
  if (left < 1) return
  view.expect(last - 4, last + stride)
  if (view.is(last, name) && view.u8(last - 3) === segment.marker && isLast(last)) segment.end = last - 4
  else view.expect(segment.end, last + stride)
}

function jfifDpi(view: View, start: number): Dpi | undefined {
  const unit = view.u8(start + 7)
  if (unit !== 1 && unit !== 2) return undefined
  return toDpi(view.u16(start + 8), view.u16(start + 10), unit === 1 ? PER_INCH : PER_CENTIMETRE)
}

/** §B.2.5: a frame of height 0 gives its height in a DNL segment that ends the first scan. */
function linesAfterScan(view: View, scan: number): number {
  for (let at = scan; ; at++) {
    const marker = view.u16(at) - 0xff00
    if (marker === DNL) return view.u16(at + 4)
    const withinScan = marker <= 0 || marker === 0xff || (marker >= 0xd0 && marker <= 0xd7)
    if (!withinScan) throw corrupt('The JPEG has a height of 0, and no DNL segment after its first scan')
  }
}
