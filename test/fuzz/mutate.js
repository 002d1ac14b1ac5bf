import { bytesOf } from '../support/samples.js';

/** A seeded source of whole numbers below a bound. */
export function randomFrom(seed) {
  let state = seed >>> 0;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return Math.floor((((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32) * bound);
  };
}

const NUMBERS = [
  '0',
  '-1',
  '1',
  '3',
  '0.5',
  '255',
  '65536',
  '2147483647',
  '4294967296',
  '1e39',
  '-1e308',
  '99999999',
];
const TOKENS = [
  ...NUMBERS,
  ...'\n\r\t \0\\/#,"\'<>{}[]()*&;%',
  'nan',
  '/*',
  '//',
  '&#x110000;',
  '&#z;',
  '__proto__',
  '\ufeff',
];
const WORDS = [0, 1, 0x7f, 0xff, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff, 0x7fc00000];
const VALUES = [null, true, '', 'x', [], {}, [[]], [null], { toString: 0 }, ...NUMBERS.map(Number)];

const pick = (list, random) => list[random(list.length)];
const splice = (bytes, at, length, ...parts) =>
  bytesOf(bytes.subarray(0, at), ...parts, bytes.subarray(at + length));
const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');

function replaceMatch(bytes, pattern, random, replacement) {
  const found = pick([...latin1(bytes.subarray(0, 8192)).matchAll(pattern)], random);
  return found ? splice(bytes, found.index, found[0].length, replacement) : bytes;
}

/** Each takes bytes, a place in them and the random source. */
const MUTATIONS = [
  (bytes, at) => bytes.slice(0, at),
  (bytes, at, random) => splice(bytes, at, 1, [random(256)]),
  (bytes, at, random) => splice(bytes, at, 1, [bytes[at] ^ (1 << random(8))]),
  (bytes, at, random) => splice(bytes, at, 1 + random(16)),
  (bytes, at, random) => splice(bytes, at, random(2), pick(TOKENS, random)),
  (bytes, at, random) => splice(bytes, at & ~3, 4, Uint32Array.of(pick(WORDS, random))),
  (bytes, at, random) => splice(bytes, random(bytes.length), 0, bytes.subarray(at, at + random(64))),
  (bytes, _, random) => replaceMatch(bytes, /-?\d+(\.\d+)?/g, random, pick(NUMBERS, random)),
  (bytes, _, random) =>
    replaceMatch(bytes, /"[^"]*"|\[[^[\]]*\]|\{[^{}]*\}|\d+/g, random, JSON.stringify(pick(VALUES, random))),
];

/** A long run of one piece, which is what finds a pattern or a loop that takes more than linear time. */
function flood(bytes, at, random) {
  const piece = random(2) ? Buffer.from(pick(TOKENS, random)) : bytes.subarray(at, at + 1 + random(24));
  return piece.length > 0
    ? splice(bytes, at, 0, Buffer.alloc(piece.length * Math.ceil(100_000 / piece.length), piece))
    : bytes;
}

export function mutate(sample, random) {
  let bytes = sample;
  for (let left = 1 + random(3); left > 0; left--)
    bytes = pick(MUTATIONS, random)(bytes, random(bytes.length), random);
  return random(25) === 0 ? flood(bytes, random(bytes.length), random) : bytes;
}
