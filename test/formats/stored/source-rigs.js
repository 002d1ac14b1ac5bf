// What test/fixtures/stored-clips1/rigs.prwb was written from.

import { randomFrom } from '../../fuzz/mutate.js';
import { track } from './source-clips.js';

const list = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));

/** Clips that each move some of `count` nodes: upwards, downwards or in no order. Some tracks are held, and some recur. */
export function rigClips(count, seed) {
  const random = randomFrom(seed);
  return list(2 + random(4), (clip) => {
    const share = 1 + random(4);
    const nodes = list(count, (node) => node).filter(() => random(4) < share);
    const order = random(3);
    const ranks = list(count, (node) => [node, -node, random(2 ** 20)][order]);
    const tracks = nodes
      .sort((a, b) => ranks[a] - ranks[b])
      .flatMap((node) =>
        ['position', 'scale'].slice(0, 1 + random(2)).map((property) => {
          const first = [node, random(2) * clip, 1];
          return track(node, property, [0, 1 + random(2)], [...first, ...first.with(2, 1 + random(2))]);
        }),
      );
    return { name: `clip ${clip}`, duration: 2, tracks };
  });
}

export const sourceRigs = () =>
  new Map(
    [70, 93, 300].flatMap((count) =>
      [1, 2, 3].map((seed) => [`${count}-${seed}`, rigClips(count, count + seed)]),
    ),
  );

/** A prop that two later clips move, 64 nodes past a rig's last. Without the nodes' names, its table has two readings. */
export function propClips() {
  const moving = (node, x) =>
    track(node, 'position', [0, 1], [0, 0, 0, x, 0, 0], { nodeName: `node ${node}` });
  return [list(70, (node) => moving(node, 1)), [moving(133, 2)], [moving(133, 3)]].map((tracks, at) => ({
    name: `clip ${at}`,
    duration: 1,
    tracks,
  }));
}
