import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startProgram } from './desktop.js';
import { PATIENCE } from './programs.js';

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** WebKitGTK's MiniBrowser, over WebDriver. It has no telemetry and no updater to turn off. */
export async function launchWebKit({ env, proxyPort }) {
  const port = await freePort();
  const driver = await startProgram('WebKitWebDriver', ['--host=127.0.0.1', `--port=${port}`], { env });
  const send = async (method, path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
    return value;
  };
  for (const start = Date.now(); !(await send('GET', '/status').catch(() => false)); await sleep(100)) {
    if (driver.child.exitCode !== null || Date.now() - start > PATIENCE)
      throw new Error('WebKitWebDriver did not start.');
  }
  const proxy = `127.0.0.1:${proxyPort}`;
  const alwaysMatch = {
    proxy: { proxyType: 'manual', httpProxy: proxy, sslProxy: proxy, noProxy: ['127.0.0.1'] },
    timeouts: { script: PATIENCE, pageLoad: PATIENCE },
  };
  const { sessionId, capabilities } = await send('POST', '/session', { capabilities: { alwaysMatch } });
  const session = `/session/${sessionId}`;
  return {
    version: capabilities.browserVersion,
    goto: (url) => send('POST', `${session}/url`, { url }),
    run: (expression) =>
      send('POST', `${session}/execute/sync`, { script: `return ${expression}`, args: [] }),
    close: () => send('DELETE', session).finally(driver.stop),
  };
}
