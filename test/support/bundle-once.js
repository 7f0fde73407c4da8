import { bundle } from '../../scripts/local-service.ts'

export default function setup({ provide }) {
  provide('devWorker', bundle('worker/dev.ts'))
}
