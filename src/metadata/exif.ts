// CIPA DC-008 (Exif 3.0) §4.6.
import { type Directory, Tag } from '../formats/containers/tiff-directory.ts'
import { undeclaredText } from '../text.ts'
import type { View } from '../view.ts'

export interface Exif {
  /** ISO 8601 in the camera's local time, with an offset only where the camera recorded one. */
  capturedAt?: string
  make?: string
  model?: string
  lensMake?: string
  lens?: string
  /** Seconds. */
  exposureTime?: number
  fNumber?: number
  iso?: number
  /** Millimetres. */
  focalLength?: number
  focalLength35mm?: number
  artist?: string
  copyright?: string
  description?: string
  software?: string
}

const COPYRIGHT = 0x8298
// The tags of a time, its fraction of a second and its offset.
const ORIGINAL = [0x9003, 0x9291, 0x9011] as const
const DIGITIZED = [0x9004, 0x9292, 0x9012] as const

export function readExif(view: View, first: Directory, photo: Directory | undefined): Exif | undefined {
  const exif: Exif = {}
  const set = <Name extends keyof Exif>(name: Name, read: (directory: Directory) => Exif[Name]) => {
    // TIFF/EP keeps in the first directory what Exif keeps in its own.
    const value = view.optional('exif', () => (photo && read(photo)) || read(first))
    if (value) exif[name] = value
  }
  const text = (tag: number) => (directory: Directory) => directory.text(tag)
  const number = (tag: number) => (directory: Directory) => directory.number(tag)

  set('capturedAt', (directory) => time(directory, ...ORIGINAL) ?? time(directory, ...DIGITIZED))
  set('make', text(Tag.Make))
  set('model', text(0x110))
  set('lensMake', text(0xa433))
  set('lens', text(0xa434))
  set('exposureTime', number(0x829a))
  set('fNumber', number(0x829d))
  set('iso', number(0x8827))
  set('focalLength', number(0x920a))
  set('focalLength35mm', number(0xa405))
  set('artist', text(0x13b))
  set('copyright', copyright)
  set('description', text(0x10e))
  set('software', text(0x131))
  return Object.keys(exif).length > 0 ? exif : undefined
}

function time(directory: Directory, timeTag: number, fractionTag: number, offsetTag: number): string | undefined {
  const parts = /^(\d{4})\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)(?:\D(\d\d))?/.exec(directory.text(timeTag) ?? '')
  if (!parts) return undefined
  const [, year, month, day, hour, minute, second = '00'] = parts
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}`
  // A camera whose clock was never set writes zeros.
  if (Number.isNaN(Date.parse(local))) return undefined
  const fraction = /^\d{1,9}$/.exec(directory.text(fractionTag) ?? '')
  const offset = /^[+-]\d\d:\d\d$/.exec(directory.text(offsetTag) ?? '')
  return `${local}${fraction ? `.${fraction[0]}` : ''}${offset?.[0] ?? ''}`
}

/** The photographer's notice and the editor's, with a NUL between them. */
function copyright(directory: Directory): string | undefined {
  const block = directory.block(COPYRIGHT)
  if (!block) return undefined
  const notices = undeclaredText(block.read(0, Math.min(block.length, 4096))).split('\0', 2)
  return notices
    .map((notice) => notice.trim())
    .filter(Boolean)
    .join('\n')
}
