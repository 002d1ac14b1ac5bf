import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Starts a program in a process group of its own, so that `stop` also ends what it has started. */
export async function startProgram(command, args, options) {
  const child = spawn(command, args, { stdio: 'ignore', detached: true, ...options });
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  const kill = () => {
    process.off('exit', kill);
    try {
      process.kill(-child.pid);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  process.on('exit', kill);
  return { child, ended, stop: () => (kill(), ended) };
}

/** A proxy that forwards nothing. A browser is told to use it for every host but loopback. */
async function startDeadEnd() {
  const server = createServer((_, response) => response.writeHead(403).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** Where a browser runs: a virtual screen, since neither has WebGL when headless, an empty home, and no way out. */
export async function startDesktop() {
  const home = mkdtempSync(join(tmpdir(), 'three-bundles-home-'));
  const flags = ['-displayfd', '3', '-screen', '0', '800x600x24', '-nolisten', 'tcp', '-noreset'];
  const screen = await startProgram('Xvfb', flags, { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] });
  const [display] = await Promise.race([once(screen.child.stdio[3], 'data'), screen.ended.then(() => [])]);
  if (!display) throw new Error('Xvfb ended before it had a display.');
  const proxy = await startDeadEnd();
  const proxyPort = proxy.address().port;
  return {
    proxyPort,
    env: {
      PATH: process.env.PATH,
      HOME: home,
      XDG_RUNTIME_DIR: home,
      DISPLAY: `:${parseInt(display)}`,
      LIBGL_ALWAYS_SOFTWARE: '1',
      NO_AT_BRIDGE: '1',
      GTK_A11Y: 'none',
      GSETTINGS_BACKEND: 'memory',
      DBUS_SESSION_BUS_ADDRESS: 'disabled:',
      http_proxy: `http://127.0.0.1:${proxyPort}`,
      https_proxy: `http://127.0.0.1:${proxyPort}`,
      no_proxy: '127.0.0.1',
    },
    async close() {
      proxy.close();
      await screen.stop();
      rmSync(home, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
