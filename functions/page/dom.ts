/** Strings among the children become text nodes, so nothing that is shown is ever parsed as HTML. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const created = Object.assign(document.createElement(name), properties)
  created.append(...children)
  return created
}

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T

export function onSubmit(id: string, handle: () => void): void {
  byId(id).addEventListener('submit', (event) => {
    event.preventDefault()
    handle()
  })
}

export function onFiles(id: string, handle: (files: File[]) => void): void {
  const input = byId<HTMLInputElement>(id)
  input.addEventListener('change', () => {
    handle([...(input.files ?? [])])
    // Choosing the same file again must count as a change.
    input.value = ''
  })
}
