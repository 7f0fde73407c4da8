export type { ObjectSource, ObjectState } from './sources/object.ts'
export { type R2Reader, r2Source } from './sources/r2.ts'
