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

/** These give Chromium a WebGPU adapter that runs on the CPU. */
export const WEBGPU_FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
];

export const launchBrowser = (args = []) =>
  chromium.launch({ executablePath: findBrowser(), args: [...ARGUMENTS, ...args] });

/** With no GPU, Chromium draws the page itself through software WebGL, which can cost more than the test does. */
const PLAIN_COMPOSITING = '--disable-gpu-compositing';

let shared;

/** One Chromium for the whole run, or for each job of a parallel run. Tests get their pages from tabs.js. */
export const sharedBrowser = () => (shared ??= launchBrowser([PLAIN_COMPOSITING]));

export async function closeSharedBrowser() {
  await (await shared)?.close();
  shared = undefined;
}
