export type { ObjectSource, ObjectState } from './sources/object.ts'
export { s3Source } from './sources/s3.ts'
