import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findBrowser } from './find-browser.js';

const run = (command) =>
  spawnSync(command, {
    shell: true,
    stdio: 'inherit',
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });

if (!findBrowser() && !process.env.CHROME_BIN) {
  console.log('The tests need Chromium, and there is none. Installing it.');
  if (process.getuid?.() === 0 && existsSync('/usr/bin/apt-get'))
    run('apt-get update -qq && apt-get install -y -qq chromium');
  if (!findBrowser()) run('npx playwright-core install --no-shell chromium');
}

if (!findBrowser()) {
  console.error(
    process.env.CHROME_BIN
      ? `CHROME_BIN is ${process.env.CHROME_BIN}, and there is no such file.`
      : 'Chromium could not be installed. Run `sudo apt-get install chromium` or `npx playwright-core install chromium`, or set CHROME_BIN to a Chrome or Chromium executable.',
  );
  process.exit(1);
}
