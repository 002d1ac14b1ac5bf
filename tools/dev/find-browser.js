import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];

/** The path of a Chromium: CHROME_BIN, one on PATH, or Playwright's own. */
export function findBrowser() {
  const { CHROME_BIN, PATH = '' } = process.env;
  const onPath = (name) => PATH.split(delimiter).map((folder) => join(folder, name));
  const places = CHROME_BIN
    ? [CHROME_BIN, ...onPath(CHROME_BIN)]
    : [...NAMES.flatMap(onPath), chromium.executablePath()];
  return places.find((path) => existsSync(path));
}
