import { expect } from 'chai';
import { sharedBrowser } from './browser.js';
import { afterTest } from './cleanup.js';

const VIEWPORT = { width: 1280, height: 720 };

/** A new context and its renderer process cost more than most tests do, so a tab serves one test after another. */
const idle = [];

async function openTab() {
  const context = await (await sharedBrowser()).newContext({ viewport: VIEWPORT });
  const page = await context.newPage();
  return { context, page, devtools: await context.newCDPSession(page) };
}

/** Leaves nothing that the next test could see. */
async function wipe({ context, page, devtools }, origins) {
  await page.goto('about:blank', { timeout: 10_000 });
  await page.evaluate(() => void (window.name = ''));
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  await page.setViewportSize(VIEWPORT);
  await context.clearCookies();
  await devtools.send('Network.clearBrowserCache');
  await devtools.send('Page.resetNavigationHistory');
  for (const origin of origins)
    await devtools.send('Storage.clearDataForOrigin', { origin, storageTypes: 'all' });
}

/**
 * An empty page for the current test, alone in its context, with a cold cache and no stored data.
 * An uncaught error in it fails the test. What a page cannot undo, such as `addInitScript`, needs `fresh`.
 */
export async function borrowPage({ fresh = false } = {}) {
  const tab = (fresh ? undefined : idle.pop()) ?? (await openTab());
  const { page } = tab;
  const ownKeys = new Set(Object.keys(page));
  const origins = new Set();
  const listeners = [];
  page.on = (event, listener) => {
    listeners.push([event, listener]);
    return page.addListener(event, listener);
  };
  page.uncaught = [];
  page.on('pageerror', (error) => page.uncaught.push(error.message));
  page.on(
    'framenavigated',
    (frame) => frame.url().startsWith('http') && origins.add(new URL(frame.url()).origin),
  );
  afterTest(async () => {
    const { uncaught } = page;
    // A page that has crashed or hangs cannot be wiped, and is closed instead.
    const isWiped =
      !fresh &&
      (await wipe(tab, origins).then(
        () => true,
        () => false,
      ));
    if (!isWiped) await tab.context.close();
    for (const [event, listener] of listeners) page.off(event, listener);
    for (const key of Object.keys(page)) if (!ownKeys.has(key) && !key.startsWith('_')) delete page[key];
    if (isWiped) idle.push(tab);
    expect(uncaught, 'uncaught errors').to.deep.equal([]);
  });
  return page;
}
