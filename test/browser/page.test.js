// With SCREENSHOTS set to a folder, the views are saved there.
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { probeBytes } from '../../src/index.ts'
import { launchBrowser } from '../support/browser.js'
import { bytes, exifSegment, jpeg, riffChunk, zeros } from '../support/build.js'
import { fixture, fixtures } from '../support/labelled.js'
import { FIXTURES } from '../support/labels.js'
import { ranged } from '../support/origin.js'
import { shared, useOrigin, useService } from '../support/service.js'

const MARKUP = '<img src=x onerror=alert(1)>'
const origin = useOrigin()
const service = useService()
const chromium = shared(
  async () => ({ browser: await launchBrowser() }),
  ({ browser }) => browser?.close(),
)

async function open(hash = '', options = {}) {
  const context = await chromium.browser.newContext({
    viewport: { width: 900, height: 760 },
    permissions: ['clipboard-read', 'clipboard-write'],
    ...options,
  })
  const page = await context.newPage()
  const seen = { requests: [], faults: [] }
  page.on('request', (request) => seen.requests.push(request.url()))
  page.on('pageerror', (error) => seen.faults.push(error.message))
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && seen.faults.push(message.text()))
  onTestFinished(async () => {
    await context.close()
    expect(seen.faults).toEqual([])
  })
  return { page, seen, response: await page.goto(`${service.url}/${hash}`) }
}

const shoot = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true })
const see = (page, text) => page.getByText(text).first().waitFor()

async function giveToken(page, token) {
  await page.getByRole('dialog').waitFor()
  await page.keyboard.type(`${token}\n`)
}

/** A WebP with 4 MB that is no image data between its picture and its EXIF. */
function longWebp() {
  const file = fixture('tagged.webp')
  const exif = file.indexOf('EXIF')
  const long = bytes(file.subarray(0, exif), riffChunk('JUNK', zeros(4_400_000)), file.subarray(exif))
  long.writeUInt32LE(long.length - 8, 4)
  return long
}

test('a URL is probed by keyboard alone: token, facts, preview, ranges and tag', async () => {
  const { page, seen, response } = await open()
  expect(response.headers()['content-security-policy']).toMatch(/default-src 'none'; script-src 'self';/)
  const { url } = origin.serve(ranged(longWebp()), '/sunrise.webp')
  for (let i = 0; i < 4; i++) await page.keyboard.press('Tab')
  await page.keyboard.type(`${url}?a&b\n`)
  await giveToken(page, 'wrong')
  await see(page, 'That token was refused')
  await giveToken(page, 'dev')

  await see(page, '64 × 96 WEBP')
  await see(page, /^read 3\d KiB of 4\.2 MiB in 2 requests$/)
  await page.getByAltText('Preview').waitFor()
  const [bar, first, last] = await Promise.all(
    (await page.locator('.file, .file span').all()).map((part) => part.boundingBox()),
  )
  expect([first.x, last.x + last.width].map(Math.round)).toEqual([bar.x, bar.x + bar.width].map(Math.round))
  await shoot(page, 'probe')

  await page.getByRole('button', { name: 'Copy' }).press('Enter')
  await see(page, 'Copied')
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `<img src="${url}?a&amp;b" width="64" height="96" alt="">`,
  )
  expect(new Set(seen.requests.map((request) => new URL(request).origin))).toEqual(new Set([service.url, origin.base]))

  await page.getByLabel('Image URL').fill(`${origin.base}/missing`)
  await page.keyboard.press('Enter')
  expect(await page.getByRole('alert').textContent()).toMatch(/answered 404/)
})

test('every fixture is probed in the browser, and nothing is uploaded', async () => {
  const { page, seen } = await open()
  seen.requests.length = 0
  await page.locator('#files').setInputFiles(fixtures.map(({ path }) => path))
  const headlines = fixtures.map(({ display, format }) => `${display.join(' × ')} ${format.toUpperCase()}`)
  await expect.poll(() => page.locator('.headline').allTextContents(), { timeout: 20_000 }).toEqual(headlines)
  expect(seen.requests.filter((url) => !url.startsWith('blob:'))).toEqual([])
})

test('a dropped file shows its name and metadata as text, on a phone in the dark', async () => {
  const { page } = await open('', { viewport: { width: 360, height: 700 }, colorScheme: 'dark' })
  await page.getByLabel('Read metadata too').check()
  await page.locator('#files').setInputFiles(join(FIXTURES, 'camera.jpg'))
  const dataTransfer = await page.evaluateHandle(
    ([name, content]) => {
      const transfer = new DataTransfer()
      transfer.items.add(new File([Uint8Array.from(content)], name))
      return transfer
    },
    [MARKUP, [...jpeg(4, 3, exifSegment({ 271: MARKUP }))]],
  )
  await page.dispatchEvent('#drop', 'drop', { dataTransfer })
  await page.getByRole('definition').getByText(MARKUP).waitFor()
  await page.getByRole('heading', { name: MARKUP }).waitFor()
  await see(page, '-33.50000, -70.25000')
  expect(await page.locator('img[src=x]').count()).toBe(0)
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360)
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(21, 23, 27)')
  await shoot(page, 'phone')
})

test('the bucket view uploads, filters and re-indexes', async () => {
  await service.put(`notes/${MARKUP}`, 'some text')
  await service.indexed(`notes/${MARKUP}`)
  const { page } = await open('#bucket')
  await giveToken(page, 'dev')
  const keys = (...expected) =>
    expect.poll(() => page.locator('td:first-child').allTextContents(), { timeout: 20_000 }).toEqual(expected)
  await keys(`notes/${MARKUP}`)

  await page
    .getByText('Upload', { exact: true })
    .setInputFiles(['camera.jpg', 'moving.gif'].map((name) => join(FIXTURES, name)))
  await keys('camera.jpg', 'moving.gif', `notes/${MARKUP}`)
  await service.put('unheard.png', fixture('rgba.png'), '?notify=false')
  await page.getByRole('button', { name: 'Re-index' }).click()
  await see(page, 'Re-index running')
  await see(page, 'Re-index done: 4 listed, 1 queued, 3 unchanged, 0 removed')
  await keys('camera.jpg', 'moving.gif', `notes/${MARKUP}`, 'unheard.png')
  await shoot(page, 'bucket')

  await page.getByLabel('Status').selectOption('skipped')
  await keys(`notes/${MARKUP}`)
  await page.getByLabel('Status').selectOption('')
  await page.getByLabel('Prefix').fill('mov')
  await keys('moving.gif')
})

test('SVG lengths come out as Chromium draws them', async () => {
  const page = await chromium.browser.newPage()
  const lengths = ['100mm', '2.5cm', '1.5in', '30pt', '3pc', '2em', '40Q', '1.2e2', '99.5px', '10.4']
  const roots = [
    ...lengths.map((length) => `width="${length}" height="7"`),
    'width="90" viewBox="0 0 3 2"',
    'width="50%" height="80" viewBox="0 0 3 2"',
    'width="40"',
    '',
  ]
  for (const attributes of roots) {
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}/>`
    const drawn = await page.evaluate(
      async (src) => {
        const image = Object.assign(new Image(), { src })
        await image.decode()
        return { width: image.naturalWidth, height: image.naturalHeight }
      },
      `data:image/svg+xml,${encodeURIComponent(svg)}`,
    )
    expect(probeBytes(Buffer.from(svg)), attributes).toMatchObject(drawn)
  }
})
