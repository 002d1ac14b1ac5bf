// Runs in the page: all that code can see of a loaded object, as plain data, to compare one form of a bundle with another.

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;

/** What differs between two objects that are made alike, and what is worked out from other values. */
const INCIDENTAL =
  /^(uuid|id|version|parent|_listeners|_onChangeCallback|matrixWorld\w*|onUpdate|boneMatrices|_order)$/;

function hashOf(array) {
  const words = new Uint32Array(Float64Array.from(array).buffer);
  let hash = 0;
  for (const word of words) hash = Math.imul(hash ^ word, 0x9e3779b1) ^ (hash >>> 15);
  return `${array.length} values, ${hash}`;
}

/** An attribute's values as three reads them, corner by corner: baking may renumber the vertices. */
function valuesOf(attribute, index) {
  const { itemSize } = attribute;
  const values = new Float64Array((index ?? attribute).count * itemSize);
  for (let at = 0; at < values.length; at++) {
    const corner = Math.floor(at / itemSize);
    values[at] = attribute.getComponent(index ? index.array[corner] : corner, at % itemSize);
  }
  return values;
}

function describeAttribute(attribute, exactly, index) {
  const { name, itemSize, normalized } = attribute;
  if (!exactly) return { name, itemSize };
  const { array, usage } = attribute.data ?? attribute;
  return {
    name,
    itemSize,
    normalized,
    usage,
    type: array.constructor.name,
    values: hashOf(valuesOf(attribute, index)),
  };
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

function describeGeometry(geometry, exactly) {
  const { index, attributes, morphAttributes, boundingBox, boundingSphere, ...rest } = geometry;
  return {
    ...rest,
    attributes: mapValues(attributes, (attribute) => describeAttribute(attribute, exactly, index)),
    morphs: mapValues(morphAttributes, (list) =>
      list.map((target) => describeAttribute(target, exactly, index)),
    ),
    corners: (index ?? attributes.position)?.count,
    ...(exactly && {
      vertices: attributes.position?.count,
      isIndexed: index !== null,
      boundingBox,
      boundingSphere,
    }),
  };
}

function describeTrack(track, exactly) {
  const { name, ValueTypeName, times, values, settings } = track;
  if (!exactly) return `${name} ${ValueTypeName}`;
  const between = (times[0] + times[Math.min(1, times.length - 1)]) / 2;
  const sample = track.createInterpolant().evaluate(between);
  return [name, ValueTypeName, ...[times, values, sample, ...Object.values(settings ?? {})].map(hashOf)].join(
    ' ',
  );
}

/**
 * A map from the path of each value to its text. An object that is met again stands as the path where it was first
 * met, so that sharing is compared too. Unless `exactly`, it leaves out what `--optimize` may change.
 */
export function describeDeeply(root, exactly) {
  const ids = new Map();
  root.traverse?.(({ uuid }) => ids.set(uuid, `node ${ids.size}`));
  const paths = new Map();
  const lines = {};
  const queue = [['', root]];
  for (const [path, value] of queue) {
    if (typeof value === 'function') continue;
    if (typeof value !== 'object' || value === null) {
      lines[path] = String(value).replace(UUID, (uuid) => ids.get(uuid) ?? 'unplaced');
    } else if (paths.has(value)) lines[path] = `as ${paths.get(value)}`;
    else if (ArrayBuffer.isView(value)) lines[path] = hashOf(value);
    else {
      if (value.uuid) paths.set(value, path);
      for (const [key, member] of Object.entries(membersOf(value, exactly)).sort(([a], [b]) =>
        a < b ? -1 : 1,
      ))
        if (path.includes('userData') || !INCIDENTAL.test(key)) queue.push([`${path}.${key}`, member]);
    }
  }
  return lines;
}

function membersOf(value, exactly) {
  if (value.isBufferGeometry) return describeGeometry(value, exactly);
  if (value.isBufferAttribute) return describeAttribute(value, true);
  if (value.elements) return { elements: value.elements.join() };
  if (value.toArray && !value.uuid) return { values: value.toArray().join() };
  if (value.tracks)
    return { ...value, tracks: value.tracks.map((track) => describeTrack(track, exactly)).join('\n') };
  if (value.isTexture)
    return { ...value, source: [value.image.width, value.image.height], mipmaps: value.mipmaps.length };
  if (!value.isObject3D) return value;
  if (value.matrixAutoUpdate) value.updateMatrix();
  // An Euler angle is worked out from the quaternion, and a skinned mesh's bounds from its vertices.
  return { ...value, rotation: null, boundingBox: null, boundingSphere: null, class: value.isInstancedMesh };
}

/** Area and box at rest, and a third of the way through some of the clips. */
export function posesOf(root) {
  const poses = [probe.measure(root)];
  const mixer = new THREE.AnimationMixer(root);
  for (const clip of root.animations.filter((_, at) => at % 25 === 0)) {
    mixer.stopAllAction().clipAction(clip).play();
    mixer.setTime(clip.duration / 3);
    poses.push(probe.measure(root));
  }
  mixer.stopAllAction();
  return poses;
}
