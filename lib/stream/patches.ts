import { Box3, Vector3, type BufferAttribute, type BufferGeometry } from 'three';
import { remembered } from '../base/collections.js';
import { inRanges, type Sliced } from '../base/pacing.js';

/** Triangles of one material that lie near each other and face about the same way. */
export interface Patch {
  material: number;
  box: Box3;
  /** Their mean normal. It is shorter the more they differ. */
  normal: Vector3;
  area: number;
  /** For each set of UVs, the units of UV to a unit of length, along the edges where that is most. */
  densities: number[];
}

/** A geometry's longest side is cut into this many cells. */
const CELLS = 4;
const UV_NAMES = ['uv', 'uv1', 'uv2', 'uv3'];

/** A finer level may have small parts that a coarser one lacks. Beyond this many vertices, it tells nothing new. */
const ENOUGH_VERTICES = 20_000;

/** A face whose UVs are squashed shows a smear at any level, so no patch counts as less dense than this share of the mean. */
const LEAST_DENSITY = 1 / 3;

const known = new WeakMap<BufferGeometry, { patches: Patch[]; vertices: number; box: Box3 }>();

/** How a geometry's images lie on it. It serves for any geometry, so an app's own meshes stream their materials too. */
export function* patchesOf(geometry: BufferGeometry): Sliced<Patch[]> {
  const { count } = geometry.attributes.position;
  const box = boxOf(geometry);
  const earlier = known.get(geometry);
  if (earlier?.box.equals(box) && (count <= earlier.vertices || count > ENOUGH_VERTICES))
    return earlier.patches;
  const patches = yield* findPatches(geometry, box);
  known.set(geometry, { patches, vertices: count, box: box.clone() });
  return patches;
}

export function boxOf(geometry: BufferGeometry): Box3 {
  if (!geometry.boundingBox) geometry.computeBoundingBox();
  return geometry.boundingBox as Box3;
}

function* findPatches({ attributes, index, groups }: BufferGeometry, bounds: Box3): Sliced<Patch[]> {
  const { position } = attributes;
  const uvs = UV_NAMES.map((name) => attributes[name] as BufferAttribute | undefined);
  const cell = Math.max(...bounds.getSize(new Vector3())) / CELLS || 1;
  const corners = (index ?? position).count;
  const patches = new Map<number, Patch>();
  const [points, vertices] = [
    [new Vector3(), new Vector3(), new Vector3()],
    [0, 0, 0],
  ];
  const [normal, other] = [new Vector3(), new Vector3()];

  const addTriangle = (first: number, material: number): void => {
    for (let at = 0; at < 3; at++)
      points[at].fromBufferAttribute(position, (vertices[at] = index ? index.getX(first + at) : first + at));
    const [a, b, c] = points;
    const area = normal.subVectors(b, a).cross(other.subVectors(c, a)).length();
    if (!(area > 0)) return;
    const { x, y, z } = other
      .copy(a)
      .add(b)
      .add(c)
      .divideScalar(3)
      .sub(bounds.min)
      .divideScalar(cell)
      .floor();
    const key = (((material * 8 + x) * 8 + y) * 8 + z) * 6 + facing(normal);
    const patch = remembered(patches, key, () => emptyPatch(material));
    patch.box.expandByPoint(a).expandByPoint(b).expandByPoint(c);
    patch.normal.add(normal);
    patch.area += area;
    uvs.forEach((uv, set) => uv && (patch.densities[set] += area * densityOf(uv, vertices, points)));
  };

  // A level may arrive meanwhile, and change the groups.
  const runs =
    groups.length > 0
      ? groups.map((group) => ({ ...group }))
      : [{ start: 0, count: corners, materialIndex: 0 }];
  for (const { start, count, materialIndex = 0 } of runs)
    yield* inRanges(Math.floor(Math.min(count, corners - start) / 3), 1000, (from, to) => {
      for (let triangle = from; triangle < to; triangle++) addTriangle(start + 3 * triangle, materialIndex);
    });
  return averaged([...patches.values()]);
}

const emptyPatch = (material: number): Patch => ({
  material,
  box: new Box3(),
  normal: new Vector3(),
  area: 0,
  densities: UV_NAMES.map(() => 0),
});

/** Which of the six faces of a cube a direction points at. */
function facing({ x, y, z }: Vector3): number {
  const most = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  return [x, -x, y, -y, z, -z].indexOf(most);
}

function densityOf(uv: BufferAttribute, vertices: readonly number[], points: readonly Vector3[]): number {
  let most = 0;
  for (let from = 0; from < 3; from++) {
    const to = (from + 1) % 3;
    const [u, v] = [
      uv.getX(vertices[from]) - uv.getX(vertices[to]),
      uv.getY(vertices[from]) - uv.getY(vertices[to]),
    ];
    most = Math.max(most, (u * u + v * v) / points[from].distanceToSquared(points[to]));
  }
  return Math.sqrt(most);
}

/** Turns sums into means. */
function averaged(patches: Patch[]): Patch[] {
  const totals = new Map<number, Patch>();
  for (const { material, area, densities } of patches) {
    const total = remembered(totals, material, () => emptyPatch(material));
    total.area += area;
    densities.forEach((sum, set) => (total.densities[set] += sum));
  }
  for (const patch of patches) {
    const total = totals.get(patch.material) as Patch;
    patch.normal.divideScalar(patch.area);
    patch.densities = patch.densities.map((sum, set) =>
      Math.max(sum / patch.area, (LEAST_DENSITY * total.densities[set]) / total.area),
    );
    // A cross product is twice a triangle's area.
    patch.area /= 2;
  }
  return patches;
}
