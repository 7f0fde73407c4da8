// CIPA DC-008 (Exif 3.0) §4.6.7.
import type { Directory } from '../formats/containers/tiff-directory.ts'

export interface Gps {
  /** Degrees; south is negative. */
  latitude: number
  /** Degrees; west is negative. */
  longitude: number
  /** Metres above sea level. */
  altitude?: number
}

export function readGps(directory: Directory): Gps | undefined {
  const latitude = coordinate(directory, 2, 'S', 90)
  const longitude = coordinate(directory, 4, 'W', 180)
  if (latitude === undefined || longitude === undefined) return undefined
  const altitude = directory.number(6)
  if (altitude === undefined) return { latitude, longitude }
  const below = ((directory.number(5) ?? 0) & 1) === 1
  return { latitude, longitude, altitude: below && altitude > 0 ? -altitude : altitude }
}

/** Degrees, minutes and seconds, with the hemisphere in the tag before. A receiver with no fix writes 0/0. */
function coordinate(directory: Directory, tag: number, negative: string, most: number): number | undefined {
  const degrees = directory.number(tag)
  if (degrees === undefined) return undefined
  const value = degrees + (directory.number(tag, 1) ?? 0) / 60 + (directory.number(tag, 2) ?? 0) / 3600
  if (Math.abs(value) > most) return undefined
  return value > 0 &&
    directory
      .text(tag - 1)
      ?.toUpperCase()
      .startsWith(negative)
    ? -value
    : value
}
