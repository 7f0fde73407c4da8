import { type Directory, Tag } from '../formats/containers/tiff-directory.ts'
import type { Format, FrameCount } from '../formats/format.ts'
import type { ImageInfo, Metadata } from '../info.ts'
import type { Include } from '../options.ts'
import type { View } from '../view.ts'
import { readExif } from './exif.ts'
import { readGps } from './gps.ts'
import { readIcc } from './icc.ts'
import { readIptc } from './iptc.ts'
import { readXmp } from './xmp.ts'

/** Adds what was asked for. Each part stands alone, so that damage to one costs neither the size nor the others. */
export function addMetadata(view: View, format: Format, include: readonly Include[], info: ImageInfo): void {
  const add = <Name extends keyof Metadata, Found>(
    name: Name,
    locate: () => Found | undefined,
    read: (found: Found) => ImageInfo[Name],
  ) => {
    if (!include.includes(name)) return
    const value = view.optional(name, () => {
      const found = locate()
      return found && read(found)
    })
    if (value) info[name] = value
  }
  // Finding it may mean inflating it, so that is done once.
  let first: Directory | undefined
  const exif = () => {
    first ??= format.exif?.(view)
    return first
  }
  const child = (tag: number) => (format.exifChild ? format.exifChild(view, tag) : exif()?.child(tag))
  const photo = () => view.optional('exif', () => child(Tag.ExifIfd))
  const xmp = () => format.xmp?.(view)

  add('exif', exif, (directory) => readExif(view, directory, photo()))
  add('gps', () => child(Tag.GpsIfd), readGps)
  add('icc', () => format.icc?.(view), readIcc)
  add('iptc', () => format.iptc?.(view), readIptc)
  add('xmp', xmp, (packet) => readXmp(packet, include.includes('gps')))
  if (include.includes('frames') && !info.frames) Object.assign(info, countFrames(view, format, info))
}

function countFrames(view: View, format: Format, { animated }: ImageInfo): FrameCount | undefined {
  if (format.frames) return view.optional('frames', () => format.frames?.(view))
  // After a warning, the part that would have told of an animation may be what is missing.
  const isStill = animated === false || (animated === undefined && !view.warnings)
  return isStill ? { frames: 1 } : undefined
}
