import { atMost } from './limits.js';

const ENCODINGS = { bytes: 'brotli', gzipBytes: 'gzip' };

/** Rows of `[title, value, limit]`. `figure(route, key)` reads a figure of the split suite. */
export function splitTargets(figure) {
  const sizes = Object.entries(ENCODINGS).flatMap(([key, encoding]) => {
    const ofKit = (route) => figure(route, key) / figure('kit-pack', key);
    return [
      [
        'one large model, less 10 kB ÷ that model packed alone',
        (figure('one-split', key) - 10_000) / figure('one-pack', key),
        atMost(1.1),
      ],
      ["five models ÷ the kit's pack", ofKit('five-split'), atMost(0.25)],
      ["the whole kit ÷ the kit's pack", ofKit('kit-split'), atMost(1.2)],
      ...['edited', 'added', 'removed'].map((change) => [
        `a return after a model is ${change} ÷ the kit's pack`,
        ofKit(`${change}-split`),
        atMost(0.2),
      ]),
      [
        'a return after an image is changed, kB beyond that image',
        (figure('image-split', key) - figure('image-split', 'imageBytes')) / 1000,
        atMost(20),
      ],
    ].map(([title, ...rest]) => [`${title}, with ${encoding}`, ...rest]);
  });
  return [
    ...sizes,
    [
      'round trips for one large model, beyond those of its own pack',
      figure('one-split', 'trips') - figure('one-pack', 'trips'),
      atMost(1),
    ],
    ...Object.entries({ brotli: '', gzip: '-gzip' }).map(([encoding, ending]) => [
      `the whole kit ÷ the kit's pack: time, with ${encoding}`,
      figure(`kit-split${ending}`, 'ms') / figure(`kit-pack${ending}`, 'ms'),
      atMost(1.15),
    ]),
    ['requests beyond the root on a second visit', figure('again-split', 'requests') - 1, atMost(0)],
    ['bytes of pieces in memory after release', figure('kit-split', 'heldBytes'), atMost(0)],
  ].map(([title, ...rest]) => [`Split: ${title}`, ...rest]);
}
