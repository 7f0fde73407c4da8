const UNTYPED = 'application/octet-stream'
const FLASH = 'application/x-shockwave-flash'

// By IMAGETYPE. These are PHP's spellings, some of which differ from ours.
const NAMES: [mime: string, extension?: string][] = [
  [UNTYPED],
  ['image/gif', 'gif'],
  ['image/jpeg', 'jpeg'],
  ['image/png', 'png'],
  [FLASH, 'swf'],
  ['image/psd', 'psd'],
  ['image/bmp', 'bmp'],
  ['image/tiff', 'tiff'],
  ['image/tiff', 'tiff'],
  [UNTYPED, 'jpc'],
  ['image/jp2', 'jp2'],
  [UNTYPED, 'jpx'],
  [UNTYPED, 'jb2'],
  [FLASH, 'swf'],
  ['image/iff', 'iff'],
  ['image/vnd.wap.wbmp', 'bmp'],
  ['image/xbm', 'xbm'],
  ['image/vnd.microsoft.icon', 'ico'],
  ['image/webp', 'webp'],
  ['image/avif', 'avif'],
  ['image/heif', 'heif'],
  ['image/svg+xml', 'svg'],
]

export function image_type_to_mime_type(imageType: number): string {
  return NAMES[imageType]?.[0] ?? UNTYPED
}

export function image_type_to_extension(imageType: number, includeDot = true): string | false {
  const extension = NAMES[imageType]?.[1]
  return extension ? `${includeDot ? '.' : ''}${extension}` : false
}
