// ITU-T T.81 annex B: the marker segments before a JPEG's first scan.
import { Block } from '../../block.ts'
import { corrupt } from '../../errors.ts'
import type { Range, View } from '../../view.ts'
import { type Directory, openTiff } from './tiff-directory.ts'

const EXIF = 'Exif\0'
export const APP0 = 0xe0
export const DHP = 0xde
export const JPEG_LS = 0xf7
const SOS = 0xda
const SOI = 0xd8
const EOI = 0xd9

// Decoders skip stray bytes without limit. A bound keeps a file that is no JPEG from being read to its end.
const MAX_STRAY_BYTES = 1024 * 1024
// Once the size is known, a long search is not worth another request.
const MAX_STRAY_BYTES_AFTER_FRAME = 4096

/** A cursor over the segments. `start` and `end` are those of the current one's content. */
export class Segments implements Range {
  marker = SOI
  start: number
  end: number
  private readonly view: View
  private strayBytesLeft = MAX_STRAY_BYTES

  constructor(view: View, fileStart = 0) {
    this.view = view
    this.start = this.end = fileStart + 2
  }

  /** Steps to the next segment. False at the first scan, where the header ends. */
  next(): boolean {
    const { view } = this
    for (let at = this.end; ; at++) {
      const marker = view.u16(at) - 0xff00
      if (marker >= 0xc0 && marker < 0xff && (marker < 0xd0 || marker > EOI)) {
        this.marker = marker
        this.start = at + 4
        if (marker === SOS) return false
        if (this.isFrameHeader()) this.strayBytesLeft = Math.min(this.strayBytesLeft, MAX_STRAY_BYTES_AFTER_FRAME)
        this.end = at + 2 + Math.max(2, view.u16(at + 2))
        return true
      }
      // §B.5: a stream of tables may end, and the image follow it.
      if (marker === EOI && !view.is(at + 2, '\xff\xd8')) throw corrupt('The JPEG ends before any image data')
      if (--this.strayBytesLeft < 0) throw corrupt('The JPEG has a long run of bytes that are in no segment')
    }
  }

  /** Table B.1's SOF0 to SOF15, less DHT, JPG and DAC. A hierarchical file's full size is in DHP, which comes first. */
  isFrameHeader(): boolean {
    const { marker } = this
    return marker <= 0xcf ? marker !== 0xc4 && marker !== 0xc8 && marker !== 0xcc : marker === DHP || marker === JPEG_LS
  }

  /** Whether this is an application segment of a number, whose content starts with a name. */
  isApp(number: number, name: string): boolean {
    return this.marker === APP0 + number && this.end - this.start >= name.length && this.view.is(this.start, name)
  }

  /** Whether this segment starts EXIF data, rather than being empty or continuing an earlier one. */
  isExif(): boolean {
    return this.isApp(1, EXIF) && (this.view.is(this.start + 6, 'II') || this.view.is(this.start + 6, 'MM'))
  }
}

/** The content of each application segment of a number and name, after that name. */
export function appSegments(view: View, number: number, name: string, most: number): Range[] {
  const found: Range[] = []
  const segment = new Segments(view)
  while (found.length < most && segment.next()) {
    if (segment.isApp(number, name)) found.push({ start: segment.start + name.length, end: segment.end })
  }
  return found
}

/** The EXIF data of a JPEG, which may lie within another file. */
export function jpegExif(view: View, fileStart = 0): Directory | undefined {
  const segment = new Segments(view, fileStart)
  do if (!segment.next()) return undefined
  while (!segment.isExif())

  // Some writers carry EXIF of over 64 KiB on into further segments.
  const pieces: Range[] = []
  do pieces.push({ start: segment.start + 6, end: segment.end })
  while (view.is(segment.end + 4, EXIF) && segment.next() && !segment.isExif() && pieces.length < 64)
  const whole = new Block(view, pieces).unbroken()
  return openTiff(whole.view, whole.start, whole.end)
}
