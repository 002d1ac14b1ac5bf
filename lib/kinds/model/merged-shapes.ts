import { Box3, Matrix4, Vector3 } from 'three';
import { inSlices } from '../../base/pacing.js';
import { remembered } from '../../base/collections.js';
import { farOrigin } from '../../formats/far-origin.js';
import type { Shape } from '../material/model-materials.js';
import type { Scope } from '../scope/scope.js';
import { merge, type Merged } from './merge.js';
import type { Model, Drawable } from './model.js';

/** A geometry that floats could not hold where it lies is counted from `position`. */
export type Placed = Merged & { position?: Vector3 };

/** A model's parts of each shape as one geometry, which is made once. */
export class MergedShapes {
  private readonly drawablesByShape = new Map<Shape, { drawables: Drawable[]; origin?: Vector3 }>();
  private readonly inPlace = new Map<Shape, Promise<Merged | undefined>>();
  private readonly moved = new Map<Shape, Promise<Merged | undefined>>();

  constructor(
    private readonly scope: Pick<Scope, 'own' | 'limits' | 'signal' | 'warn'>,
    private readonly model: Model,
  ) {}

  /** For a geometry by itself, which has no position to make up for a move. */
  whereItLies(shape: Shape): Promise<Merged | undefined> {
    const { drawables, origin } = this.drawablesOf(shape);
    if (origin)
      this.scope.warn(
        'LEFT_OUT',
        'lies too far from the origin for a geometry to hold its detail. mesh! and object! keep it.',
      );
    return this.once(this.inPlace, shape, drawables);
  }

  async nearOrigin(shape: Shape): Promise<Placed | undefined> {
    const { drawables, origin } = this.drawablesOf(shape);
    if (!origin) return this.whereItLies(shape);
    const moved = await this.once(
      this.moved,
      shape,
      drawables.map((drawable) => countedFrom(origin, drawable)),
    );
    return moved && { geometry: moved.geometry, material: moved.material, position: origin };
  }

  private drawablesOf(shape: Shape): { drawables: Drawable[]; origin?: Vector3 } {
    return remembered(this.drawablesByShape, shape, () => {
      const drawables = this.model.drawables().filter((drawable) => drawable.shape === shape);
      return { drawables, origin: originOf(drawables) };
    });
  }

  private once(
    made: MergedShapes['moved'],
    shape: Shape,
    drawables: Drawable[],
  ): Promise<Merged | undefined> {
    return remembered(made, shape, () => inSlices(merge(this.scope, drawables), this.scope.signal));
  }
}

/** Where to count the parts' positions from, if their transforms take them further than floats can hold. */
function originOf(drawables: readonly Drawable[]): Vector3 | undefined {
  if (!drawables.some(({ matrix }) => matrix)) return undefined;
  const box = new Box3();
  for (const {
    geometry: { boundingBox },
    matrix = new Matrix4(),
  } of drawables)
    if (boundingBox) box.union(boundingBox.clone().applyMatrix4(matrix));
  const origin = farOrigin(box.min.toArray(), box.max.toArray());
  return origin && new Vector3(...origin);
}

const countedFrom = (origin: Vector3, drawable: Drawable): Drawable => ({
  geometry: drawable.geometry,
  material: drawable.material,
  shape: drawable.shape,
  tint: drawable.tint,
  matrix: new Matrix4().makeTranslation(origin.clone().negate()).multiply(drawable.matrix ?? new Matrix4()),
});
