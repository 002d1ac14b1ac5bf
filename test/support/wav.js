import { bytesOf } from './samples.js';

/** A WAV file of `length` samples a channel. `sampleAt(at, channel)` gives each, from -1 to 1. */
export function wav(sampleAt, { length, rate = 44_100, channels = 1, bits = 16, format = 1 }) {
  const size = bits / 8;
  const data = Buffer.alloc(length * channels * size);
  for (let at = 0; at < length * channels; at++) {
    const value = sampleAt(Math.floor(at / channels), at % channels);
    if (format === 3) data.writeFloatLE(value, at * size);
    else if (bits === 8) data[at] = Math.round(128 + 127 * value);
    else data.writeIntLE(Math.round(value * (2 ** (bits - 1) - 1)), at * size, size);
  }
  return bytesOf(
    ...['RIFF', Uint32Array.of(36 + data.length), 'WAVEfmt ', Uint32Array.of(16)],
    ...[Uint16Array.of(format, channels), Uint32Array.of(rate, rate * channels * size)],
    ...[Uint16Array.of(channels * size, bits), 'data', Uint32Array.of(data.length), data],
  );
}

/** Two tones for each channel, which fit `length` a whole number of times, and are far from zero at the seam. */
export const chord = (length) => (at, channel) => {
  const [turn, cycles] = [(2 * Math.PI * at) / length, Math.round(length / (100 + 30 * channel))];
  return 0.4 * Math.cos(cycles * turn + 0.5) + 0.2 * Math.sin((3 * cycles + 1) * turn);
};

export const loop = (options) => wav(chord(options.length), options);
