import { decodeText, latin1 } from '../text.ts'
import type { View } from '../view.ts'

const SAMPLE = 512

// Matched against the first bytes as Latin-1 text.
const SIGNATURES: [RegExp, string][] = [
  [/^%PDF-/, 'a PDF document'],
  [/^(%!PS|\xc5\xd0\xd3\xc6)/, 'a PostScript document'],
  [/^PK[^ -~]{2}/, 'a ZIP archive, or a document stored as one'],
  [/^[^ -~]\x8b/, 'gzip-compressed data'],
  [/^(7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|\(\xb5\/\xfd|.{257}ustar)/s, 'an archive'],
  [/^.{4}ftypmif3/s, 'a low-overhead HEIF image (mif3)'],
  [/^(.{4}ftypM4[ABP]|ID3|fLaC|RIFF.{4}WAVE|FORM.{4}AIF|MThd|\xff[\xf1-\xf3\xf9-\xfb])/s, 'an audio file'],
  [/^(.{4}(ftyp|moov|mdat|wide)|RIFF.{4}AVI |.E\xdf\xa3|FLV[^ -~]|OggS|\0\0.[\xb3\xba])/s, 'a video or audio file'],
  [/^(wOF[F2]|OTTO\0|ttcf|\0[^\0 -~]\0\0\0.\0)/s, 'a font'],
  [/^(\x7fELF|MZ.\0|\0asm|\xcf\xfa\xed\xfe)/s, 'a program'],
  [/^ZWS[^A-z]/, 'an LZMA-compressed Flash movie'],
  [/^II..\0\0HEAPCCDR/s, 'a Canon CRW camera raw file'],
  [/^\0MRM/, 'a Minolta MRW camera raw file'],
  [/^FOVb/, 'a Sigma X3F camera raw file'],
  [/^II\xbc/, 'a JPEG XR image'],
  [/^gimp xcf/, 'a GIMP XCF image'],
]

const TEXTS: [RegExp, string][] = [
  [/<(!doctype html|html|head|body|script)[\s>]/i, 'an HTML page'],
  [/^\s*</, 'an XML document whose root is not <svg>'],
  [/^\s*(\{\s*["}]|\[\s*[[{"\d\]])/, 'JSON'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file that it stands for'],
  [/^/, 'text'],
]

/** What a file that is no supported image looks like, when that is plain. */
export function describeOther(view: View): string | undefined {
  const bytes = view.upTo(0, SAMPLE)
  const known = firstMatch(SIGNATURES, latin1(bytes))
  if (known) return known
  const text = decodeText(bytes)
  const isText = !/[^\P{Cc}\t\n\r\f]/u.test(text) && /[ -~]/.test(text.charAt(0).trim() || ' ')
  return isText ? firstMatch(TEXTS, text) : undefined
}

const firstMatch = (table: [RegExp, string][], text: string) => table.find(([pattern]) => pattern.test(text))?.[1]
