import { GetObjectCommand, type GetObjectCommandOutput, type S3Client } from '@aws-sdk/client-s3'
import { hasCode } from '../errors.ts'
import { parseContentRange } from './content-range.ts'
import { type ObjectSource, toSeconds } from './object.ts'
import { bareEtag, s3Error } from './s3-errors.ts'
import { NO_BYTES } from './source.ts'

/**
 * An object in S3 or a compatible store, read with ranged GETs pinned to one ETag.
 *
 * @example
 * const info = await probe(s3Source(new S3Client({ region: 'us-east-1' }), 'photos', 'cat.jpg'))
 */
export function s3Source(client: Pick<S3Client, 'send'>, bucket: string, key: string): ObjectSource {
  const source: ObjectSource = {
    name: key,
    async read({ start, end, version, signal }) {
      const get = async (Range?: string): Promise<GetObjectCommandOutput> => {
        const command = new GetObjectCommand({ Bucket: bucket, Key: key, Range, IfMatch: version && `"${version}"` })
        return client.send(command, { abortSignal: signal }).catch((error: unknown) => {
          throw s3Error(error, version !== undefined)
        })
      }
      const object = await get(`bytes=${start}-${end - 1}`).catch((error: unknown) => {
        // Any range of an empty object is refused, and the refusal has no ETag.
        if (hasCode(error, 'upstream_status') && error.upstreamStatus === 416) return get()
        throw error
      })

      const range = parseContentRange(object.ContentRange)
      const size = range?.size ?? object.ContentLength ?? 0
      const etag = bareEtag(object.ETag)
      // An object from before versioning has the version "null", and needs no permission for versions.
      const versionId = object.VersionId === 'null' ? undefined : object.VersionId
      source.state = { etag, size, modified: toSeconds(object.LastModified), versionId }
      const body = (object.Body?.transformToWebStream() as ReadableStream<Uint8Array> | undefined) ?? NO_BYTES
      return { start: range?.start ?? 0, end: range?.end, size, version: etag || undefined, body }
    },
  }
  return source
}
