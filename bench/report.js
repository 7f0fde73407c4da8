/** Prints rows of like objects as a Markdown table. */
export function printTable(rows) {
  const cell = (value) =>
    typeof value === 'number' && !Number.isInteger(value) ? String(Number(value.toPrecision(3))) : String(value ?? '')
  const names = Object.keys(rows[0])
  const lines = [names, names.map(() => '---'), ...rows.map((row) => names.map((name) => cell(row[name])))]
  const widths = names.map((_, column) => Math.max(...lines.map((line) => line[column].length)))
  for (const line of lines) console.log(`| ${line.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`)
  console.log()
}

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))]
export const median = (values) => percentile(values, 0.5)
export const sum = (values) => values.reduce((total, value) => total + value, 0)
export const MIB = 1024 * 1024
