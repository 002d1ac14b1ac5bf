import { execFileSync } from 'node:child_process';
import { X509Certificate, createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { createServer } from 'node:net';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import { throughLink } from './link.js';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };

const FRAME_BYTES = 16_384;

export const brotli = (bytes, quality) =>
  promisify(brotliCompress)(bytes, {
    params: { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length },
  });

const ENCODERS = { br: (bytes) => brotli(bytes, 9), gzip: promisify(gzip), identity: (bytes) => bytes };

function makeCertificate(folder) {
  const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

/** A frame at a time, so that a later response shares the link and does not wait for all of this one. */
function trickle(stream, body) {
  if (stream.destroyed) return;
  if (body.length <= FRAME_BYTES) stream.end(body);
  else stream.write(body.subarray(0, FRAME_BYTES), () => trickle(stream, body.subarray(FRAME_BYTES)));
}

/** Serves precompressed files from memory, over HTTP/2 on loopback, to one page at a time. */
export class Server {
  /** `{ path, bytes }` for each request. */
  log = [];
  /** How a slow connection is shaped just now. */
  shape;
  #files = new Map();
  #sockets = new Set();
  #listeners = {};

  static async start(folder) {
    const server = new Server();
    await server.#listen(makeCertificate(folder));
    return server;
  }

  async #listen(certificate) {
    const key = new X509Certificate(certificate.cert).publicKey.export({ type: 'spki', format: 'der' });
    this.keyHash = createHash('sha256').update(key).digest('base64');
    const http2 = createSecureServer({ ...certificate, maxSessionMemory: 1000 });
    http2.on('stream', (stream, headers) => this.#respond(stream, headers[':path']));
    const wrappers = { direct: (socket) => socket, slow: (socket) => throughLink(socket, () => this.shape) };
    for (const [name, wrap] of Object.entries(wrappers)) {
      const listener = createServer({ noDelay: true }, (socket) => {
        this.#sockets.add(socket);
        // A closing context resets its connection.
        socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
        http2.emit('connection', wrap(socket));
      });
      await once(listener.listen(0, '127.0.0.1'), 'listening');
      this.#listeners[name] = listener;
    }
  }

  originFor(network) {
    return `https://127.0.0.1:${this.#listeners[network.shape ? 'slow' : 'direct'].address().port}`;
  }

  async mount(prefix, files, { encoding = 'br', cacheControl = 'max-age=3600' } = {}) {
    for (const [path, bytes] of files) {
      const compressed = await ENCODERS[encoding](bytes);
      const smaller = compressed.length < bytes.length;
      const headers = {
        'content-type': TYPES[extname(path)] ?? 'application/octet-stream',
        'content-length': Math.min(compressed.length, bytes.length),
        'cache-control': cacheControl,
        ...(smaller && { 'content-encoding': encoding }),
      };
      this.#files.set(prefix + path, { headers, bytes, body: smaller ? compressed : bytes });
    }
  }

  /** What a host that has only gzip, at its default level, would send for a path. */
  async gzipSize(path) {
    const file = this.#files.get(path);
    if (!file) return 0;
    return (file.gzipSize ??= Math.min((await ENCODERS.gzip(file.bytes)).length, file.bytes.length));
  }

  #respond(stream, address) {
    const path = decodeURIComponent(address.split('?')[0]);
    const file = this.#files.get(path);
    this.log.push({ path, bytes: file?.body.length ?? 0 });
    stream.on('error', () => {});
    if (!file) return stream.respond({ ':status': 404 }, { endStream: true });
    stream.respond(file.headers);
    if (this.shape) trickle(stream, file.body);
    else stream.end(file.body);
  }

  close() {
    for (const listener of Object.values(this.#listeners)) listener.close();
    for (const socket of this.#sockets) socket.destroy();
  }
}
