// TIFF 6.0 and BigTIFF.
import { corrupt } from '../errors.ts'
import type { ColorModel } from '../info.ts'
import { type Directory, openTiff, Tag } from './containers/tiff-directory.ts'
import { findImage, holdsSensorData, imageSize, isMainImage, isTiff, tiffMetadata } from './containers/tiff-image.ts'
import { defineFormat, type Header, unsupported } from './format.ts'

// By PhotometricInterpretation.
const COLOR_MODELS: Record<number, ColorModel> = {
  0: 'gray',
  1: 'gray',
  2: 'rgb',
  3: 'indexed',
  5: 'cmyk',
  6: 'rgb',
  8: 'lab',
  9: 'lab',
  10: 'lab',
}
const THUMBNAIL_WIDTH = 1024
const MAX_PAGES = 65_535
const MAX_EXTRA_SAMPLES = 64

export const tiff = defineFormat({
  id: 'tiff',
  mime: 'image/tiff',
  extensions: ['tiff', 'tif', 'btf', 'tf8'],
  firstBytes: 'IM',
  matches: isTiff,

  parse(view) {
    const first = openTiff(view)
    const image = mainImage(first)
    // Any raw that we can size has been claimed by its own format before this one.
    if (holdsSensorData(image) || (image === first && isRawThumbnail(first))) {
      const make = view.optional('make', () => first.text(Tag.Make)?.replace(/[^\w .,-]/g, ''))
      throw unsupported(
        `This is a camera raw file${make ? ` by ${make.slice(0, 40)}` : ''}, of a kind that is not supported`,
      )
    }
    const size = imageSize(image)
    if (!size) throw corrupt('The TIFF directory gives no width and height')

    const header: Header = { width: size.width, height: size.height }
    view.optional('tags', () => {
      header.orientation = image.orientation() ?? first.orientation()
      header.channels = image.number(Tag.SamplesPerPixel) ?? 1
      header.colorModel = COLOR_MODELS[image.number(Tag.Photometric) ?? -1]
      header.hasIcc = image.has(Tag.Icc) || first.has(Tag.Icc)
      header.hasAlpha = hasAlpha(image)
      header.bitDepth = image.number(Tag.BitsPerSample) ?? 1
      header.dpi = image.dpi()
    })
    return header
  },

  frames(view) {
    const seen = new Set<number>()
    let pages = 0
    let page: Directory | undefined = openTiff(view)
    for (; page && !seen.has(page.offset); page = page.next()) {
      if (seen.add(page.offset).size > MAX_PAGES) throw corrupt(`The TIFF has more than ${MAX_PAGES} directories`)
      if (isMainImage(page)) pages++
    }
    return { frames: Math.max(1, pages) }
  },
  ...tiffMetadata,
})

/** Cameras and scanners may put a thumbnail first, and the image in a SubIFD or in the next directory. */
function mainImage(first: Directory): Directory {
  const found = findImage(first, (directory) => isMainImage(directory) && directory.has(Tag.Width))
  if (found) return found
  const next = first.next()
  return next && isMainImage(next) ? next : first
}

/** Phase One and Leaf keep the sensor data outside any directory, and only a thumbnail in the first. */
const isRawThumbnail = (first: Directory) =>
  !isMainImage(first) &&
  first.has(Tag.Make) &&
  first.has(Tag.ExifIfd) &&
  (first.number(Tag.Width) ?? 0) <= THUMBNAIL_WIDTH

function hasAlpha(image: Directory): boolean {
  const count = Math.min(image.count(Tag.ExtraSamples), MAX_EXTRA_SAMPLES)
  for (let index = 0; index < count; index++) if (image.number(Tag.ExtraSamples, index)) return true
  return false
}
