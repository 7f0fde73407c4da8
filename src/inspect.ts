import { corrupt } from './errors.ts'
import { detect } from './formats/detect.ts'
import type { Format, Header } from './formats/format.ts'
import type { FormatId } from './formats/registry.ts'
import type { ImageInfo } from './info.ts'
import { addMetadata } from './metadata/include.ts'
import type { Include } from './options.ts'
import type { View } from './view.ts'

/** Raise this when a change alters any answer: re-indexing then refreshes the records that older parsers wrote. */
export const PARSER_REVISION = 1

/** The whole of a probe, less the I/O. */
export function inspect(view: View, include?: readonly Include[]): ImageInfo {
  const format = detect(view)
  const info = toInfo(format, readHeader(view, format))
  if (include) addMetadata(view, format, include, info)
  if (view.size !== undefined) info.fileSize = view.size
  if (view.warnings) info.warnings = view.warnings
  return info
}

export function readHeader(view: View, format: Format): Header {
  const header = format.parse(view)
  if (!isDimension(header.width) || !isDimension(header.height)) {
    throw corrupt(`The ${format.id.toUpperCase()} header gives an impossible size, ${header.width}×${header.height}`)
  }
  return header
}

const isDimension = (pixels: number) => Number.isInteger(pixels) && pixels >= 1 && pixels <= 0x7fffffff

function toInfo(format: Format<FormatId>, header: Header): ImageInfo {
  const { width, height, orientation = 1 } = header
  const info: ImageInfo = {
    format: format.id,
    mime: header.mime ?? format.mime,
    extension: header.extension ?? format.extensions[0],
    width,
    height,
    orientation,
    displayWidth: orientation < 5 ? width : height,
    displayHeight: orientation < 5 ? height : width,
  }
  // Spelt out, because a loop over the names would take longer than the parse.
  if (header.bitDepth) info.bitDepth = header.bitDepth
  if (header.channels) info.channels = header.channels
  if (header.colorModel) info.colorModel = header.colorModel
  if (header.hasAlpha !== undefined) info.hasAlpha = header.hasAlpha
  if (header.hasIcc !== undefined) info.hasIcc = header.hasIcc
  if (header.progressive !== undefined) info.progressive = header.progressive
  if (header.animated !== undefined) info.animated = header.animated
  if (header.frames) info.frames = header.frames
  if (header.dpi) info.dpi = header.dpi
  if (header.images) info.images = header.images
  if (header.codedSize) info.codedSize = header.codedSize
  if (header.defaultSize) info.defaultSize = true
  return info
}
