import { byId } from './dom.ts'

const STORED = 'imgprobe-token'

export class ApiError extends Error {
  readonly status: number

  constructor(status: number, message: string) {
    super(message)
    this.status = status
  }
}

/** Calls the service, asking for the token if it turns out to need one. */
export async function api<T>(path: string, init: RequestInit = {}): Promise<T> {
  for (;;) {
    const token = sessionStorage.getItem(STORED)
    const response = await fetch(path, { ...init, headers: token ? { authorization: `Bearer ${token}` } : {} })
    const body = await response.json().catch(() => ({}))
    if (response.ok) return body
    if (response.status === 401 && (await askForToken(token !== null))) continue
    throw new ApiError(response.status, body.detail ?? `The service answered ${response.status}`)
  }
}

function askForToken(wasRefused: boolean): Promise<boolean> {
  const dialog = byId<HTMLDialogElement>('token-dialog')
  const input = byId<HTMLInputElement>('token')
  if (!dialog.open) {
    sessionStorage.removeItem(STORED)
    byId('token-hint').textContent = wasRefused
      ? 'That token was refused.'
      : 'It is kept until this tab closes. In a local run it is "dev".'
    input.value = ''
    dialog.returnValue = ''
    dialog.showModal()
  }
  return new Promise((resolve) => {
    const onClose = () => {
      if (dialog.returnValue === 'use') sessionStorage.setItem(STORED, input.value.trim())
      resolve(dialog.returnValue === 'use')
    }
    dialog.addEventListener('close', onClose, { once: true })
  })
}
