import {
  BackSide,
  Box3,
  FrontSide,
  Matrix4,
  UVMapping,
  Vector3,
  type InstancedMesh,
  type Material,
  type Mesh,
  type Object3D,
  type Scene,
  type SkinnedMesh,
  type Texture,
} from 'three';
import { remembered } from '../base/collections.js';
import type { Sliced } from '../base/pacing.js';
import { boxOf, patchesOf, type Patch } from './patches.js';
import { followerOf } from './streamed-geometry.js';
import type { Streamed } from './streamed.js';
import { LocalView, type View } from './view.js';

/** What the views ask of something that they show. */
export type Need = Pick<Streamed, 'demand' | 'area'>;

/** A texture of a material. Where it does not lie by UVs, as a reflection does not, it has no `channel`. */
interface Use {
  image: Streamed;
  channel?: number;
  repeat: number;
  anisotropy: number;
}

/** The demand of what cannot be measured, which gets its full level. It is finite, so that its steps have an order. */
const WHOLE = 2 ** 16;

/** Of an instanced mesh, only this many of the nearest instances are measured patch by patch. */
const MEASURED_INSTANCES = 4;

/** Works out what some views need of each streamed image and geometry. It knows nothing of what hides what. */
export class Survey {
  readonly needs = new Map<Streamed, Need>();
  private readonly uses = new Map<Material, Use[]>();

  constructor(private readonly streamedImageOf: (texture: Texture) => Streamed | undefined) {}

  *add(view: View): Sliced<void> {
    const scene = view.scene.deref();
    if (!scene) return;
    if (scene.matrixWorldAutoUpdate) scene.updateMatrixWorld();
    const { background, environment } = scene as Scene;
    for (const value of [background, environment]) {
      const image = this.imageIn(value);
      if (image) this.need(image, WHOLE, view.pixels);
    }
    const drawn: Mesh[] = [];
    scene.traverseVisible((object) => {
      if ((object as Mesh).geometry?.attributes.position && object.layers.mask & view.layers)
        drawn.push(object as Mesh);
    });
    const local = new LocalView(view);
    for (const [at, mesh] of drawn.entries()) {
      yield* this.addObject(mesh, local);
      if (at % 32 === 31) yield;
    }
  }

  private *addObject(mesh: Mesh, local: LocalView): Sliced<void> {
    const { geometry } = mesh;
    const follower = followerOf(geometry);
    const materials = [mesh.material].flat();
    const uses = materials.map((material) => remembered(this.uses, material, () => this.usesOf(material)));
    const hasImages = uses.some(({ length }) => length > 0);
    if (!follower && !hasImages) return;
    if (mesh.morphTargetInfluences)
      for (const material of materials) follower?.streamed.morphMaterials.add(material);

    const isSkinned = (mesh as SkinnedMesh).isSkinnedMesh;
    const box = isSkinned ? posedBox(mesh as SkinnedMesh) : boxOf(geometry);
    const size = box.getSize(new Vector3()).length();
    // Bones may scale what they move.
    const stretch = isSkinned ? size / (boxOf(geometry).getSize(new Vector3()).length() || size) : 1;
    for (const matrix of yield* placements(mesh, box, local)) {
      local.placeAt(matrix);
      const magnification = local.magnification(box);
      const area = Math.min((magnification * size) ** 2 / 4, local.view.pixels);
      if (follower) this.need(follower.streamed, magnification * stretch * follower.scale, area);
      if (!hasImages) continue;
      const isMeasurable = mesh.isMesh && !('isBatchedMesh' in mesh);
      for (const { image, channel } of uses.flat())
        if (channel === undefined || !isMeasurable) this.need(image, WHOLE, area);
      if (!isMeasurable) continue;
      for (const patch of yield* patchesOf(geometry)) {
        const at = Array.isArray(mesh.material) ? patch.material : 0;
        if (!uses[at]?.length) continue;
        if (mesh.morphTargetInfluences || isSkinned)
          this.addPatch(patch, uses[at], magnification * stretch, 1, local);
        else if (local.sees(patch.box))
          this.addPatch(
            patch,
            uses[at],
            local.magnification(patch.box),
            local.slant(patch, sideOf(materials[at])),
            local,
          );
      }
    }
  }

  private addPatch(
    patch: Patch,
    uses: readonly Use[],
    magnification: number,
    slant: number,
    { view }: LocalView,
  ): void {
    const area = Math.min(patch.area * magnification ** 2 * slant, view.pixels);
    for (const { image, channel, repeat, anisotropy } of uses) {
      if (channel === undefined || slant === 0) continue;
      // A GPU chooses a mipmap by the direction in which texels are shortest, unless it filters along that.
      const demand = (magnification * Math.min(1, slant * anisotropy)) / (patch.densities[channel] * repeat);
      this.need(image, Math.min(demand, WHOLE), area);
    }
  }

  private need(streamed: Streamed, demand: number, area: number): void {
    const need = remembered(this.needs, streamed, () => ({ demand: 0, area: 0 }));
    if (demand > need.demand) need.demand = demand;
    need.area += area;
  }

  private imageIn(value: unknown): Streamed | undefined {
    return (value as Texture | null)?.isTexture ? this.streamedImageOf(value as Texture) : undefined;
  }

  private usesOf(material: Material): Use[] {
    if (!material.visible) return [];
    const { uniforms = {} } = material as { uniforms?: Record<string, { value: unknown }> };
    const inUniforms = Object.values(uniforms).flatMap(({ value }) =>
      [value].flat().map((one) => ['', one] as const),
    );
    return [...Object.entries(material), ...inUniforms].flatMap(([slot, value]) => {
      const image = this.imageIn(value);
      if (!image) return [];
      const { channel, mapping, matrix, matrixAutoUpdate, repeat, anisotropy } = value as Texture;
      const liesByUv = mapping === UVMapping && /^map$|(?<!env|gradient)Map$/.test(slot);
      const [a, b, , c, d] = matrixAutoUpdate ? [repeat.x, 0, 0, 0, repeat.y] : matrix.elements;
      return {
        image,
        channel: liesByUv ? channel : undefined,
        repeat: Math.sqrt(Math.abs(a * d - b * c)),
        anisotropy,
      };
    });
  }
}

const sideOf = ({ side }: Material): number => (side === FrontSide ? 1 : side === BackSide ? -1 : 0);

/** The world matrices of an object's placements that matter most to a view. None, if it is out of sight. */
function* placements(object: Object3D, box: Box3, local: LocalView): Sliced<Matrix4[]> {
  const { matrixWorld, frustumCulled } = object;
  const instanced = object as InstancedMesh;
  const count = instanced.isInstancedMesh ? instanced.count : 1;
  const nearest: { matrix: Matrix4; magnification: number }[] = [];
  const matrix = matrixWorld.clone();
  for (let at = 0; at < count; at++) {
    if (instanced.isInstancedMesh)
      matrix.fromArray(instanced.instanceMatrix.array, 16 * at).premultiply(matrixWorld);
    local.placeAt(matrix);
    if (at % 512 === 511) yield;
    // An app turns culling off for what its bounds do not hold.
    if ((frustumCulled || instanced.isInstancedMesh) && !local.sees(box)) continue;
    const magnification = local.magnification(box);
    if (magnification <= (nearest[MEASURED_INSTANCES - 1]?.magnification ?? 0)) continue;
    nearest.push({ matrix: matrix.clone(), magnification });
    nearest.sort((a, b) => b.magnification - a.magnification).splice(MEASURED_INSTANCES);
  }
  return nearest.map((one) => one.matrix);
}

/** A box that holds a skin in its present pose, without going through its vertices: the rest box, as each bone has moved it. */
function posedBox({ geometry, skeleton, bindMatrix, bindMatrixInverse }: SkinnedMesh): Box3 {
  const [posed, moved, matrix] = [new Box3(), new Box3(), new Matrix4()];
  skeleton.bones.forEach((bone, at) => {
    matrix
      .multiplyMatrices(bindMatrixInverse, bone.matrixWorld)
      .multiply(skeleton.boneInverses[at])
      .multiply(bindMatrix);
    posed.union(moved.copy(boxOf(geometry)).applyMatrix4(matrix));
  });
  return posed.isEmpty() ? boxOf(geometry) : posed;
}
