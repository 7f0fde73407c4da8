import type { Block } from '../block.ts'
import { decodeText } from '../text.ts'

// exif:GPSLatitude and its kin, and the spellings of drones and video tools.
const LOCATION = String.raw`[\w-]{1,40}:(?:GPS\w{0,40}|\w{0,40}(?:Latitude|Longt?itude|Altitude))`
const LOCATION_START = new RegExp(String.raw`<(${LOCATION})(?=[\s/>])|\s${LOCATION}\s{0,40}=\s{0,40}(["'])`, 'gi')

/** The packet as text. It often repeats EXIF's coordinates, which are cut out unless they were asked for. */
export function readXmp(block: Block, keepLocation: boolean): string | undefined {
  const packet = decodeText(block.read()).replaceAll('\0', '').trim()
  return (keepLocation ? packet : withoutLocation(packet)) || undefined
}

function withoutLocation(packet: string): string {
  let kept = ''
  let from = 0
  for (const match of packet.matchAll(LOCATION_START)) {
    if (match.index < from) continue
    const [opening, element, quote] = match
    const content = match.index + opening.length
    kept += packet.slice(from, match.index)
    from = quote ? after(packet, quote, content) : afterElement(packet, element as string, content)
  }
  return kept + packet.slice(from)
}

function afterElement(packet: string, name: string, from: number): number {
  const tagEnd = after(packet, '>', from)
  return packet[tagEnd - 2] === '/' ? tagEnd : after(packet, '>', after(packet, `</${name}`, tagEnd))
}

function after(packet: string, text: string, from: number): number {
  const found = packet.indexOf(text, from)
  return found < 0 ? packet.length : found + text.length
}
