// What test/fixtures/stored-clips1/clips.prwb was written from. Only + − × ÷ and roots, so every engine gives the same bits.
import { randomFrom } from '../../fuzz/mutate.js';

export const track = (node, property, times, values, more) => ({
  node,
  property,
  type: { quaternion: 'quaternion', morphTargetInfluences: 'number' }[property] ?? 'vector',
  interpolation: 'linear',
  times: Float32Array.from(times),
  values: Float32Array.from(values),
  ...more,
});

const frames = (count) => Array.from({ length: count }, (_, frame) => frame / 30);
const onGrid = (value, steps) => Math.round(value * steps) / steps + 0;

/** A whole turn, with each key's largest component following from the other three. */
const turn = (times) =>
  times.flatMap((_, key) => {
    const u = (key - 12) / 5;
    const parts = [0.6 * 2 * u, 0.8 * 2 * u, 0, u * u - 1].map((part) => onGrid(part / (1 + u * u), 1024));
    const sizes = parts.map(Math.abs);
    const axis = sizes.indexOf(Math.max(...sizes));
    const rest = parts.reduce((left, part, at) => (at === axis ? left : left - part * part), 1);
    return parts.with(axis, Math.sign(parts[axis]) * Math.sqrt(rest));
  });

/** Three models that share some keyframes, with tracks of every form that the encodings tell apart. */
export function sourceClips() {
  const random = randomFrom(1);
  const times = frames(25);
  const uneven = times.filter((_, key) => key % 4 !== 2);
  const along = (keys, curve) => keys.flatMap((time) => [curve(time), -curve(time / 2), 1]);
  const curves = [
    () => random(1000) / 7,
    (time) => 3 * time + random(100) / 400,
    (time) => 40 * time,
    (time) => 30 * time * time + random(100) / 2000,
    (time) => 50 * time * time * time,
  ];
  const shared = [
    track(1, 'quaternion', times, turn(times), { nodeName: 'hip' }),
    ...curves.map((curve, at) =>
      track(
        2 + at,
        'position',
        uneven,
        along(uneven, curve).map((value) => onGrid(value, 256)),
      ),
    ),
    ...curves.map((curve, at) => track(2 + at, 'scale', times, along(times, curve))),
  ];
  const held = (end) => [
    track(1, 'scale', [0, end], [1, 1, 1, 1, 1, 1], { nodeName: 'hip' }),
    track(0, 'position', [0, end], [0.1, -0, 3e9, 0.1, -0, 3e9], { nodeName: '' }),
  ];
  const rare = [
    track(300, 'morphTargetInfluences', [-1, 0, 0, 5], [0, 1, 1, 0, 0.5, 0.25, 0, 0], {
      interpolation: 'step',
    }),
    track(
      7,
      'quaternion',
      [0, 2],
      Array.from({ length: 24 }, () => random(200) / 100 - 1),
      { interpolation: 'cubic' },
    ),
    track(8, 'position', [1, 0, 2], [Infinity, -Infinity, 1e-42, -0, 3e38, -3e38, 1, 2, 3], {
      nodeName: 'ő',
    }),
    track(9, 'position', [0, 1], [1, 2, 3, 4, 5]),
  ];
  const walk = { name: 'walk', duration: 0.8, tracks: [...shared, ...held(0.8)] };
  const limp = {
    name: 'limp',
    duration: 2,
    tracks: [...held(2), shared[3], shared[0]],
    userData: { loop: true },
  };
  return new Map([
    ['a.glb', [walk, limp]],
    ['b.glb', [{ name: 'odd', duration: -1, tracks: rare }, walk, { name: '', duration: 0, tracks: [] }]],
    ['c.glb', [limp]],
  ]);
}
