import { badFile } from '../../base/error.js';
import { ascii, encodeText, viewOf, type Bytes } from '../text.js';

/** Samples from -1 to 1, in one array for each channel. */
export interface Sound {
  rate: number;
  channels: Float32Array[];
}

const [INTEGERS, FLOATS, EXTENSIBLE] = [1, 3, 0xfffe];

/** By the format's tag, and the bits of a sample. */
const SAMPLE_READERS: Record<string, ((view: DataView, at: number) => number) | undefined> = {
  [`${INTEGERS} 8`]: (view, at) => view.getUint8(at) / 128 - 1,
  [`${INTEGERS} 16`]: (view, at) => view.getInt16(at, true) / 2 ** 15,
  [`${INTEGERS} 24`]: (view, at) => (view.getInt16(at + 1, true) * 256 + view.getUint8(at)) / 2 ** 23,
  [`${INTEGERS} 32`]: (view, at) => view.getInt32(at, true) / 2 ** 31,
  [`${FLOATS} 32`]: (view, at) => view.getFloat32(at, true),
  [`${FLOATS} 64`]: (view, at) => view.getFloat64(at, true),
};

/** Reads only what every browser reads alike, so a file that is cut off is refused. */
export function readWav(bytes: Uint8Array): Sound {
  if (ascii(bytes, 0, 4) !== 'RIFF' || ascii(bytes, 8, 4) !== 'WAVE') throw badFile('is not a WAV file');
  let [format, data]: (DataView | undefined)[] = [];
  for (let at = 12; at + 8 <= bytes.length && !data;) {
    const [id, size] = [ascii(bytes, at, 4), viewOf(bytes).getUint32(at + 4, true)];
    if (at + 8 + size > bytes.length) throw badFile('is cut off');
    const chunk = viewOf(bytes.subarray(at + 8, at + 8 + size));
    if (id === 'fmt ' && size >= 16) format = chunk;
    if (id === 'data') data = chunk;
    at += 8 + size + (size % 2);
  }
  if (!format || !data?.byteLength) throw badFile('has no samples');

  const isExtensible = format.getUint16(0, true) === EXTENSIBLE && format.byteLength >= 26;
  const [tag, count, stride, bits] = [isExtensible ? 24 : 0, 2, 12, 14].map((at) =>
    format.getUint16(at, true),
  );
  const read = SAMPLE_READERS[`${tag} ${bits}`];
  if (!read) throw badFile(`has an encoding that is not read (format ${tag}, ${bits} bits)`);
  if (stride !== (count * bits) / 8 || data.byteLength % stride !== 0)
    throw badFile('has sizes that do not fit its channels');
  const channels = Array.from({ length: count }, (_, channel) =>
    new Float32Array(data.byteLength / stride).map((_, at) => read(data, at * stride + (channel * bits) / 8)),
  );
  return { rate: format.getUint32(4, true), channels };
}

export const toInt16 = (sample: number): number =>
  Math.max(-(2 ** 15), Math.min(2 ** 15 - 1, Math.round(sample * 2 ** 15)));

/** With 16 bits a sample. */
export function writeWav({ rate, channels }: Sound): Bytes {
  const stride = 2 * channels.length;
  const size = stride * channels[0].length;
  const bytes = new Uint8Array(44 + size);
  const view = viewOf(bytes);
  bytes.set(encodeText('RIFF....WAVEfmt '));
  view.setUint32(4, 36 + size, true);
  [16, INTEGERS | (channels.length << 16), rate, rate * stride, stride | (16 << 16)].forEach((field, at) =>
    view.setUint32(16 + 4 * at, field, true),
  );
  bytes.set(encodeText('data'), 36);
  view.setUint32(40, size, true);
  channels.forEach((samples, channel) => {
    for (let at = 0; at < samples.length; at++)
      view.setInt16(44 + at * stride + 2 * channel, toInt16(samples[at]), true);
  });
  return bytes;
}
