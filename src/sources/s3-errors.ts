import { messageOf, ProbeError, sourceChanged } from '../errors.ts'
import { noSuchObject } from './object.ts'

export const bareEtag = (etag: string | undefined): string => etag?.replace(/^(W\/)?"|"$/g, '') ?? ''

const HINTS: Record<string, string> = {
  InvalidObjectState: 'the object is archived, and must be restored before it can be read',
  AccessDenied: 'check the policy; without s3:ListBucket a missing key is denied too',
}

/** Only NoSuchKey means that the object is gone: a missing bucket or a wrong endpoint answers 404 too. */
export function s3Error(cause: unknown, wasPinned = false): ProbeError {
  const { name = '', $metadata } = cause as { name?: string; $metadata?: { httpStatusCode?: number } }
  const upstreamStatus = $metadata?.httpStatusCode
  if (name === 'NoSuchKey' || name === 'NoSuchVersion') return wasPinned ? sourceChanged() : noSuchObject()
  if (upstreamStatus === 412) return sourceChanged()
  if (name === 'AbortError' || name === 'TimeoutError')
    return new ProbeError('timeout', 'S3 did not answer in time', { cause })
  if (!upstreamStatus) return new ProbeError('network', `Could not reach S3: ${messageOf(cause)}`, { cause })
  const code = /^\w{1,64}$/.test(name) && !/^(Unknown|Error$|\d)/.test(name) ? ` ${name}` : ''
  const hint = Object.hasOwn(HINTS, name) ? `: ${HINTS[name]}` : ''
  return new ProbeError('upstream_status', `S3 answered ${upstreamStatus}${code}${hint}`, { upstreamStatus, cause })
}
