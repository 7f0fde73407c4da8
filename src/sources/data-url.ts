// WHATWG Fetch §6. The declared type is ignored: the bytes decide.
import { invalidInput } from '../errors.ts'
import { fromLatin1, latin1 } from '../text.ts'
import { unescapeBytes } from './url.ts'

export const isDataUrl = (url: string): boolean => /^\s*data:/i.test(url)

export function decodeDataUrl(url: string): Uint8Array {
  const comma = url.indexOf(',')
  if (comma < 0) throw invalidInput('The data: URL has no comma before its content')
  // A "#" is kept as content, because pasted SVG leaves it unescaped in colours.
  const content = unescapeBytes(latin1(new TextEncoder().encode(url.slice(comma + 1).trimEnd())))
  if (!/; *base64 *$/i.test(url.slice(0, comma))) return fromLatin1(content)
  try {
    // A query string turns "+" into a space, and some encoders use the URL-safe alphabet.
    const isWrapped = /[\r\n]/.test(content)
    return fromLatin1(atob(content.replace(isWrapped ? /-/g : /[ -]/g, '+').replaceAll('_', '/')))
  } catch {
    throw invalidInput('The data: URL is not valid base64')
  }
}
