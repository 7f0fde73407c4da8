import { Tag } from '../formats/containers/tiff-directory.ts'
import type { Format } from '../formats/format.ts'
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
  const child = (tag: number) => (format.exifChild ? format.exifChild(view, tag) : format.exif?.(view)?.child(tag))

  add(
    'exif',
    () => format.exif?.(view),
    (first) =>
      readExif(
        view,
        first,
        view.optional('exif', () => child(Tag.ExifIfd)),
      ),
  )
  add('gps', () => child(Tag.GpsIfd), readGps)
  add('icc', () => format.icc?.(view), readIcc)
  add('iptc', () => format.iptc?.(view), readIptc)
  add(
    'xmp',
    () => format.xmp?.(view),
    (packet) => readXmp(packet, include.includes('gps')),
  )
  if (include.includes('frames') && !info.frames) addFrames(view, format, info)
}

function addFrames(view: View, format: Format, info: ImageInfo): void {
  if (format.frames)
    Object.assign(
      info,
      view.optional('frames', () => format.frames?.(view)),
    )
  else if (info.animated === false || (info.animated === undefined && !view.warnings)) info.frames = 1
}
