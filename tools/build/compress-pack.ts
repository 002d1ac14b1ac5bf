import { once } from 'node:events';
import { constants, createBrotliCompress } from 'node:zlib';
import { brotli, gzip } from '../system/compress.js';
import type { OnStep } from '../system/terminal.js';

/** The most that one of brotli's uncompressed blocks holds with a header of three bytes. */
const CHUNK_BYTES = 2 ** 16;

/** Brotli's best quality takes two seconds for a megabyte, whether it gains anything or not. */
const MOST_BYTES_AT_BEST = 6e6;
const MOST_FUTILE_BYTES_AT_BEST = 1e6;

/** An empty block that is marked as the last. */
const END_OF_STREAM = Uint8Array.of(0b11);

/** A pack as a host would send it. The images at its end, which nothing shrinks, are only copied. */
export async function compressPack(
  bytes: Uint8Array,
  onStep: OnStep,
): Promise<{ brotli: Uint8Array; gzip: Uint8Array }> {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) chunks.push(bytes.subarray(at, at + CHUNK_BYTES));
  const shrinks = chunks.map((chunk) => brotli(chunk, 1).length < 0.99 * chunk.length);
  const count = Math.max(shrinks.lastIndexOf(true) + 1, 1);
  const futile = shrinks.slice(0, count).filter((gains) => !gains).length;
  const isWorthBest =
    count * CHUNK_BYTES <= MOST_BYTES_AT_BEST && futile * CHUNK_BYTES <= MOST_FUTILE_BYTES_AT_BEST;
  const start = await compressedBlocks(chunks.slice(0, count), isWorthBest ? 11 : 9, onStep);
  const rest = chunks.slice(count).flatMap((chunk) => [uncompressedHeader(chunk.length), chunk]);
  return { brotli: Buffer.concat([...start, ...rest, END_OF_STREAM]), gzip: gzip(bytes) };
}

/** The start of a brotli stream. It ends on a whole byte, so that more blocks can follow. */
async function compressedBlocks(chunks: Uint8Array[], quality: number, onStep: OnStep): Promise<Buffer[]> {
  const stream = createBrotliCompress({
    params: { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_LGWIN]: 22 },
    finishFlush: constants.BROTLI_OPERATION_FLUSH,
  });
  const output: Buffer[] = [];
  const ended = once(
    stream.on('data', (block: Buffer) => output.push(block)),
    'end',
  );
  for (const [at, chunk] of chunks.entries()) {
    onStep(at, chunks.length);
    await new Promise((written) => stream.write(chunk, written));
  }
  stream.end();
  await ended;
  onStep(chunks.length, chunks.length);
  return output;
}

/** From the lowest bit, as in RFC 7932: not the last, four nibbles of length, the length less one, uncompressed. */
function uncompressedHeader(length: number): Uint8Array {
  const bits = ((length - 1) << 3) | (1 << 19);
  return Uint8Array.of(bits, bits >> 8, bits >> 16);
}
