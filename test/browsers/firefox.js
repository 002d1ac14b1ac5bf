import puppeteer from 'puppeteer-core';
import { PATIENCE, findProgram } from './programs.js';

const BACKGROUND_SERVICES = [
  'app.normandy.enabled',
  'app.update.auto',
  'browser.region.update.enabled',
  'browser.safebrowsing.downloads.enabled',
  'browser.safebrowsing.malware.enabled',
  'browser.safebrowsing.phishing.enabled',
  'browser.search.update',
  'datareporting.healthreport.uploadEnabled',
  'datareporting.policy.dataSubmissionEnabled',
  'datareporting.usage.uploadEnabled',
  'dom.push.connection.enabled',
  'extensions.blocklist.enabled',
  'extensions.getAddons.cache.enabled',
  'extensions.systemAddon.update.enabled',
  'extensions.update.enabled',
  'media.gmp-manager.updateEnabled',
  'network.captive-portal-service.enabled',
  'network.connectivity-service.enabled',
  'toolkit.telemetry.enabled',
  'toolkit.telemetry.unified',
];

const onlyLoopback = (proxyPort) => ({
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': proxyPort,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': proxyPort,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.dns.disabled': true,
  // DNS over HTTPS is off.
  'network.trr.mode': 5,
});

export async function launchFirefox({ env, proxyPort }, preferences = {}) {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findProgram('firefox-esr'),
    headless: false,
    defaultViewport: null,
    timeout: PATIENCE,
    env: { ...env, MOZ_CRASHREPORTER_DISABLE: '1' },
    extraPrefsFirefox: {
      ...Object.fromEntries(BACKGROUND_SERVICES.map((name) => [name, false])),
      ...onlyLoopback(proxyPort),
      'webgl.force-enabled': true,
      ...preferences,
    },
  });
  const page = await browser.newPage();
  return {
    version: await browser.version(),
    goto: (url) => page.goto(url, { timeout: PATIENCE }),
    run: (expression) => page.evaluate(expression),
    close: () => browser.close(),
  };
}
