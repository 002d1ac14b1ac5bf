/** A leaf's boxes are compared each with each. */
const LEAF_BOXES = 4;

/** Ten bits, spread out to every third place. */
function spread(value: number): number {
  let bits = value & 1023;
  bits = (bits | (bits << 16)) & 0x030000ff;
  bits = (bits | (bits << 8)) & 0x0300f00f;
  bits = (bits | (bits << 4)) & 0x030c30c3;
  return (bits | (bits << 2)) & 0x09249249;
}

function overlap(boxes: Float32Array, a: number, b: number): boolean {
  for (let axis = 0; axis < 3; axis++)
    if (boxes[6 * a + axis] > boxes[6 * b + 3 + axis] || boxes[6 * b + axis] > boxes[6 * a + 3 + axis])
      return false;
  return true;
}

/**
 * Calls `visit` once for each two boxes that overlap. A box is six numbers: its least x, y and z, and its most. Returns
 * false if it gave up, after comparing `budget` pairs of them.
 */
export function forOverlaps(
  boxes: Float32Array,
  budget: number,
  visit: (a: number, b: number) => void,
): boolean {
  const count = boxes.length / 6;
  const order = new Int32Array(count).map((_, at) => at);
  const leaves = 2 ** Math.ceil(Math.log2(Math.max(count / LEAF_BOXES, 1)));
  const startOf = (leaf: number): number => Math.floor((leaf * count) / leaves);
  // A whole binary tree, in which node n has the children 2n and 2n + 1.
  const tree = new Float32Array(12 * leaves).map((_, at) => (at % 6 < 3 ? Infinity : -Infinity));
  const include = (node: number, from: Float32Array, box: number): void => {
    for (let axis = 0; axis < 3; axis++) {
      tree[6 * node + axis] = Math.min(tree[6 * node + axis], from[6 * box + axis]);
      tree[6 * node + 3 + axis] = Math.max(tree[6 * node + 3 + axis], from[6 * box + 3 + axis]);
    }
  };
  for (let box = 0; box < count; box++) include(0, boxes, box);

  // Along a Morton curve, boxes that are near in the list are near in space.
  const size = Math.max(tree[3] - tree[0], tree[4] - tree[1], tree[5] - tree[2]);
  const cell = (box: number, axis: number): number =>
    (((boxes[6 * box + axis] + boxes[6 * box + 3 + axis]) / 2 - tree[axis]) / size) * (2 ** 20 - 1);
  const [coarse, fine] = [10, 0].map((shift) =>
    order.map((box) =>
      [0, 1, 2].reduce((code, axis) => code | (spread(cell(box, axis) >> shift) << axis), 0),
    ),
  );
  order.sort((a, b) => coarse[a] - coarse[b] || fine[a] - fine[b]);
  for (let leaf = 0; leaf < leaves; leaf++)
    for (let at = startOf(leaf); at < startOf(leaf + 1); at++) include(leaves + leaf, boxes, order[at]);
  for (let node = 2 * leaves - 1; node > 1; node--) include(node >> 1, tree, node);

  let left = budget;
  const descend = (a: number, b: number): void => {
    if (left < 0 || !overlap(tree, a, b)) return;
    if (a < leaves) {
      descend(2 * a, 2 * b);
      descend(2 * a, 2 * b + 1);
      if (a !== b) descend(2 * a + 1, 2 * b);
      return descend(2 * a + 1, 2 * b + 1);
    }
    const [endOfA, startOfB, endOfB] = [
      startOf(a - leaves + 1),
      startOf(b - leaves),
      startOf(b - leaves + 1),
    ];
    for (let one = startOf(a - leaves); one < endOfA; one++)
      for (let other = a === b ? one + 1 : startOfB; other < endOfB; other++, left--)
        if (overlap(boxes, order[one], order[other])) visit(order[one], order[other]);
  };
  descend(1, 1);
  return left >= 0;
}
