import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';

// Ways for a host to go wrong. Each answers one request, given what `startServer` passes to `intercept`.

export const status =
  (code, headers) =>
  ({ response }) =>
    response.writeHead(code, headers).end('Sorry');

export const answer =
  (content, type = 'text/html') =>
  ({ response }) =>
    response.writeHead(200, { 'Content-Type': type }).end(content);

export const reset = ({ request }) => request.socket.destroy();

export const silence = () => true;

async function half({ response, body }) {
  const bytes = await body();
  response.writeHead(200, { 'Content-Length': bytes.length });
  await new Promise((sent) => response.write(bytes.subarray(0, bytes.length >> 1), sent));
  return true;
}

export const halfThenSilence = half;

export const halfThenReset = async (exchange) => (await half(exchange), await sleep(20), reset(exchange));

/** Sends the file in pieces, with no Content-Length. The next piece also waits for `after`, given how many are sent. */
export const inPieces =
  ({ pieces = 8, pauseMs = 15, gzip = false, after } = {}) =>
  async ({ response, body }) => {
    const plain = await body();
    if (!plain) return false;
    const bytes = gzip ? gzipSync(plain) : plain;
    response.writeHead(200, gzip ? { 'Content-Encoding': 'gzip' } : {});
    for (let piece = 0; piece < pieces; piece++) {
      response.write(
        bytes.subarray(
          Math.floor((piece * bytes.length) / pieces),
          Math.floor(((piece + 1) * bytes.length) / pieces),
        ),
      );
      await Promise.all([sleep(pauseMs), after?.(piece + 1)]);
    }
    return response.end();
  };

/** Applies a fault to the first `times` requests for each path with this ending. */
export const on =
  (ending, fault, times = Infinity) =>
  (exchange) =>
    exchange.path.endsWith(ending) && exchange.count <= times && fault(exchange);

/** The same numbers from 0 to 1 for the same seed. */
export function seededRandom(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
