import { BufferGeometry, type BufferAttribute, type Material, type Matrix4 } from 'three';
import { geometryGpuBytes, morphGpuBytes } from '../formats/gpu-bytes.js';
import { attributesOf, type GeometryData } from '../formats/model-data.js';
import type { Level } from '../formats/pack/entries.js';
import { damaged, lacks } from '../formats/pack/prwb.js';
import { decodeEntry, type Content } from '../formats/stored/decoders.js';
import { geometryFromData } from '../kinds/model/geometry.js';
import type { LoadContext } from '../load/context.js';
import { Streamed, checkClaim } from './streamed.js';

/** What is known of a geometry that follows the levels of one: the library's own, or a clone. */
interface Follower {
  streamed: StreamedGeometry;
  /** For each attribute that a level has given it, the name that it had there, and its version. */
  given: Map<unknown, { name: string; version: number }>;
  /** What the app has done to its vertices through three's methods. Each new level has it done again. */
  edits: ((geometry: BufferGeometry) => void)[];
  /** How many times those have enlarged it. */
  scale: number;
}

const followers = new WeakMap<BufferGeometry, Follower>();

export const followerOf = (geometry: BufferGeometry): Readonly<Follower> | undefined =>
  followers.get(geometry);

export function geometryBytes({ attributes, index, morphAttributes }: BufferGeometry): number {
  const arrays = new Set([index, ...Object.values(attributes)].map((attribute) => attribute?.array));
  const morphs = morphGpuBytes(attributes.position?.count ?? 0, morphAttributes as GeometryData['morphs']);
  return [...arrays].reduce((sum, array) => sum + (array?.byteLength ?? 0), morphs);
}

/** Instanced attributes have nothing to do with the vertices, and stay through every level. */
const vertexAttributes = ({ attributes }: BufferGeometry): [string, BufferAttribute][] =>
  (Object.entries(attributes) as [string, BufferAttribute][]).filter(
    ([, one]) => !('meshPerAttribute' in one),
  );

/** Takes the attributes as they are now to be those of a level. */
const asGiven = (geometry: BufferGeometry, earlier?: Follower['given']): Follower['given'] =>
  new Map(
    [...vertexAttributes(geometry), ['index', geometry.index] as const].map(([name, one]) => [
      one,
      { name: earlier?.get(one)?.name ?? name, version: one?.version ?? 0 },
    ]),
  );

const isUntouched = (geometry: BufferGeometry, { given }: Follower): boolean =>
  [...vertexAttributes(geometry).map(([, one]) => one), geometry.index].every(
    (one) => given.get(one)?.version === (one?.version ?? 0),
  );

/** What every level of a geometry has in common. */
const outline = (data: GeometryData): string =>
  String([attributesOf(data).map(({ name, itemSize }) => [name, itemSize]), data.groups?.length]);

export class StreamedGeometry extends Streamed<GeometryData> {
  /** WebGPURenderer builds morph targets into a material's program, so these are built again after a swap. */
  readonly morphMaterials = new Set<Material>();
  private readonly geometries = new Set<WeakRef<BufferGeometry>>();
  private readonly outline: string;

  constructor(context: LoadContext, levels: readonly Level[], geometry: BufferGeometry, data: GeometryData) {
    checkClaim(levels[0], geometryGpuBytes(data));
    super(context, levels, structuredClone({ ...data, levels: undefined }));
    this.outline = outline(data);
    this.follow(geometry, { streamed: this, given: asGiven(geometry), edits: [], scale: 1 });
  }

  countCopies(): void {
    // The app may have given it more attributes, such as tangents.
    const bytes = this.live().reduce((sum, geometry) => sum + geometryBytes(geometry), 0);
    this.copies = bytes / this.sizes[this.level];
  }

  protected async decode(content: Content, { limits }: LoadContext, level: number): Promise<GeometryData> {
    const part = (name: string): Promise<Content> => Promise.reject(lacks(name));
    const [data] = await decodeEntry('geometries', content, { limits, part });
    if (!data || outline(data) !== this.outline) throw damaged('a level is of another geometry');
    checkClaim(this.levels[level], geometryGpuBytes(data));
    return data;
  }

  protected apply(data: GeometryData, isCoarsest: boolean): void {
    const geometries = this.live();
    for (const geometry of geometries) {
      const isLastUse = !isCoarsest && geometry === geometries.at(-1);
      swap(geometry, geometryFromData(isLastUse ? data : structuredClone(data)));
    }
    for (const material of this.morphMaterials) material.needsUpdate = true;
  }

  /** The geometries that still follow. One whose vertices the app has written keeps them. */
  private live(): BufferGeometry[] {
    return [...this.geometries].flatMap((reference) => {
      const geometry = reference.deref();
      if (geometry && isUntouched(geometry, followers.get(geometry) as Follower)) return geometry;
      this.geometries.delete(reference);
      if (geometry && followers.delete(geometry) && this.level < this.levels.length - 1)
        this.context.warn(
          'NO_EFFECT',
          'has a geometry that stays coarse, because the app has changed its vertices. Load it with { stream: false }.',
        );
      return [];
    });
  }

  private follow(geometry: BufferGeometry, follower: Follower): BufferGeometry {
    followers.set(geometry, follower);
    this.geometries.add(new WeakRef(geometry));
    const inherited = BufferGeometry.prototype;
    const edit = (change: Follower['edits'][number], scale = 1): BufferGeometry => {
      const isKept = followers.has(geometry) && isUntouched(geometry, follower);
      change(geometry);
      if (!isKept) return geometry;
      follower.edits.push(change);
      follower.given = asGiven(geometry, follower.given);
      follower.scale *= scale;
      return geometry;
    };
    const methods = {
      clone: (): BufferGeometry => {
        const copy = inherited.clone.call(geometry);
        if (!followers.has(geometry) || !isUntouched(geometry, follower)) return copy;
        const given = asGiven(copy);
        for (const [name, one] of vertexAttributes(copy))
          given.set(one, {
            name: follower.given.get(geometry.attributes[name])?.name ?? name,
            version: one.version,
          });
        this.copies += geometryBytes(copy) / this.sizes[this.level];
        return this.follow(copy, { ...follower, given, edits: [...follower.edits] });
      },
      // three's `translate`, `scale`, `center` and the like all end here.
      applyMatrix4: (matrix: Matrix4): BufferGeometry => {
        const kept = matrix.clone();
        // three would find the bounds of the coarse vertices.
        const boundingBox = geometry.boundingBox?.clone().applyMatrix4(kept) ?? null;
        const boundingSphere = geometry.boundingSphere?.clone().applyMatrix4(kept) ?? null;
        edit((target) => inherited.applyMatrix4.call(target, kept), kept.getMaxScaleOnAxis());
        return Object.assign(geometry, { boundingBox, boundingSphere });
      },
      computeVertexNormals: () => void edit((target) => inherited.computeVertexNormals.call(target)),
      computeTangents: () => void edit((target) => inherited.computeTangents.call(target)),
    };
    for (const [name, value] of Object.entries(methods))
      Object.defineProperty(geometry, name, { value, configurable: true, writable: true });
    return geometry;
  }
}

/** Gives a geometry the vertices of another. It keeps its bounds, and the app's names for its attributes. */
function swap(geometry: BufferGeometry, next: BufferGeometry): void {
  const follower = followers.get(geometry) as Follower;
  for (const edit of follower.edits) edit(next);
  // Its buffers on the GPU have a fixed size.
  geometry.dispose();
  for (const [name, attribute] of vertexAttributes(geometry))
    geometry.setAttribute(name, next.attributes[follower.given.get(attribute)?.name ?? name]);
  geometry.setIndex(next.index);
  geometry.morphAttributes = next.morphAttributes;
  if (geometry.groups.length === next.groups.length)
    geometry.groups.forEach((group, at) =>
      Object.assign(group, next.groups[at], { materialIndex: group.materialIndex }),
    );
  follower.given = asGiven(next);
}
