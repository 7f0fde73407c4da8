// The web page's script. scripts/build-page.ts bundles it, with the library, for the browser.
import { showBucket, startBucketView } from './bucket-view.ts'
import { byId } from './dom.ts'
import { startProbeView } from './probe-view.ts'

function showView(): void {
  const view = location.hash === '#bucket' ? '#bucket' : '#probe'
  byId('probe-view').hidden = view !== '#probe'
  byId('bucket-view').hidden = view !== '#bucket'
  for (const link of document.querySelectorAll('a')) link.ariaCurrent = link.hash === view ? 'page' : null
  if (view === '#bucket') showBucket()
}

startProbeView()
startBucketView()
addEventListener('hashchange', showView)
showView()
