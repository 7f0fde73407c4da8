// The real code that the simulated world runs, in one module so that a test can rebuild it with a step removed.
export { r2Store } from '../../src/catalog/r2-store.ts'
export { Records } from '../../src/catalog/records.ts'
export { startRun } from '../../src/catalog/runs.ts'
export { noSuchObject } from '../../src/sources/object.ts'
export { consume } from '../../worker/consumer.ts'
