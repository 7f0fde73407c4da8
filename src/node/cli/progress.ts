// A run that ends sooner than this shows no progress at all.
const EVERY_MS = 500

/** A line on a terminal's standard error that is rewritten in place. */
export class Progress {
  done = 0
  failed = 0
  private isShown = false
  private readonly timer = process.stderr.isTTY ? setInterval(() => this.show(), EVERY_MS).unref() : undefined

  /** Call before writing anything else to the terminal. */
  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K')
    this.isShown = false
  }

  stop(): void {
    clearInterval(this.timer)
    this.clear()
  }

  private show(): void {
    process.stderr.write(`\r\x1b[K${this.done} probed${this.failed ? `, ${this.failed} failed` : ''}…`)
    this.isShown = true
  }
}
