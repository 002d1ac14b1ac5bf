import { chromium } from 'playwright-core';
import { findBrowser } from '../../tools/dev/find-browser.js';

/**
 * For each new context, Chromium would spend over a second of CPU on its address bar's pages, while the clock runs.
 * This list replaces Playwright's, so it also names the background services that Playwright turns off.
 */
const UNWANTED_FEATURES = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'MediaRouter',
  'DialMediaRouteProvider',
  'OptimizationHints',
  'Translate',
  'PaintHolding',
];

const ARGUMENTS = [
  `--disable-features=${UNWANTED_FEATURES}`,
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-quic',
  '--js-flags=--expose-gc',
  '--enable-precise-memory-info',
];

/** With no GPU, Chromium draws the page itself through software WebGL, which can cost more than the test does. */
export const PLAIN_COMPOSITING = '--disable-gpu-compositing';

export const launchBrowser = (args = []) =>
  chromium.launch({ executablePath: findBrowser(), args: [...ARGUMENTS, ...args] });

const shared = new Map();

/**
 * One Chromium with this flag, or with none, for the whole run or for each job of a parallel run. Tests get their pages
 * from tabs.js.
 */
export function sharedBrowser(flag) {
  if (!shared.has(flag)) shared.set(flag, launchBrowser(flag ? [flag] : []));
  return shared.get(flag);
}

export async function closeSharedBrowser() {
  for (const browser of shared.values()) await (await browser).close();
  shared.clear();
}
