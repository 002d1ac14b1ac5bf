/** Each copy turns the axes, stretches them, shifts the UVs, and lists the faces in another order. */
const COPIES = [
  { turn: 1, stretch: [1.137, 0.871, 1.291], shift: 0.0137, reorder: (faces) => faces.toReversed() },
  {
    turn: 2,
    stretch: [0.773, 1.213, 0.941],
    shift: -0.0211,
    reorder: (faces) => rotated(faces, faces.length >> 1),
  },
];

const rotated = (items, by) => [...items.slice(by), ...items.slice(0, by)];

function altered(text, { turn, stretch, shift, reorder }) {
  const written = (values, digits) => values.map((value) => value.toFixed(digits));
  const changes = {
    v: (words) => [
      ...written(
        rotated(words.slice(0, 3), turn).map((value, axis) => value * stretch[axis]),
        6,
      ),
      ...words.slice(3),
    ],
    vn(words) {
      const normal = rotated(words, turn).map((value, axis) => value / stretch[axis]);
      return written(
        normal.map((value) => value / (Math.hypot(...normal) || 1)),
        4,
      );
    },
    vt: (words) =>
      written(
        words.map((value) => value * (1 - shift) + shift / 2),
        6,
      ),
    f: (words) => rotated(words, turn),
  };
  return text
    .replace(/^(v|vn|vt|f)[ \t]+(.+)/gm, (_, key, rest) =>
      [key, ...changes[key](rest.trim().split(/\s+/))].join(' '),
    )
    .replace(/(?:^f .+\r?\n)+/gm, (run) => reorder(run.match(/.+\r?\n/g)).join(''));
}

/** A set of OBJ models with two altered copies of each, which share no array with it, so that none can be stored once. */
export function tripled(set) {
  const files = new Map(set.files);
  const models = [...set.models];
  for (const copy of COPIES) {
    const renamed = (path) => path.replace(/\.\w+$/, `_copy${copy.turn}$&`);
    for (const model of set.models) {
      const [path, mtl] = [renamed(model.path), model.mtl && renamed(model.mtl)];
      let text = altered(set.files.get(model.path).toString(), copy);
      if (mtl) {
        text = text.replace(/^mtllib[ \t]+.*\S/m, renamed);
        files.set(mtl, set.files.get(model.mtl));
      }
      files.set(path, Buffer.from(text));
      models.push({ ...model, path, mtl });
    }
  }
  return { models, files };
}
