import type { Object3D } from 'three';
import { nodesOf, remembered } from '../../base/collections.js';
import { BundleError } from '../../base/error.js';
import type { GraphNode } from '../../graph/graph.js';
import { disposeObject } from '../../scripts/attachments.js';
import { copyObject } from './copy.js';

/** The objects of the copies that the app has made of one resource. A copy that the app has dropped is not kept alive. */
type Copies = Set<WeakRef<Object3D>>;

const copiesOf = new WeakMap<GraphNode, Copies>();
const endings = new WeakMap<Object3D, () => void>();
// It holds no closure, which a minifier could give a scope that has the copy in it.
const collected = new FinalizationRegistry<[Copies, WeakRef<Object3D>]>(([known, reference]) =>
  known.delete(reference),
);

/** A copy of a resource, whose scripts and skeletons end when it is released, or when the resource ends. */
export function instantiate(resource: GraphNode, onRelease?: () => void): Object3D {
  const { value } = resource;
  if (!(value as Object3D | undefined)?.isObject3D) {
    throw new BundleError(
      'UNSUPPORTED',
      'cannot be placed in a scene. instantiate() takes mesh! and object! references.',
    );
  }
  const copy = copyObject(value as Object3D);
  const copies = remembered(copiesOf, resource, () => startCopies(resource));
  const references = nodesOf(copy).map((object) => track(copies, new WeakRef(object)));
  endings.set(copy, endingOf(copies, references, onRelease));
  return copy;
}

/** Takes a copy out of its scene, and ends what is its own. Returns whether it was a copy that had not been released. */
export function release(copy: Object3D): boolean {
  const end = endings.get(copy);
  if (!end) return false;
  endings.delete(copy);
  copy.removeFromParent();
  end();
  return true;
}

function startCopies(resource: GraphNode): Copies {
  const copies: Copies = new Set();
  resource.own(() => {
    liveObjects(copies).forEach(disposeObject);
    copies.clear();
  });
  return copies;
}

const endingOf =
  (copies: Copies, references: readonly WeakRef<Object3D>[], onRelease?: () => void) => (): void => {
    liveObjects(references.filter((reference) => copies.delete(reference))).forEach(disposeObject);
    onRelease?.();
  };

function track(known: Set<WeakRef<Object3D>>, reference: WeakRef<Object3D>): WeakRef<Object3D> {
  known.add(reference);
  collected.register(reference.deref() as Object3D, [known, reference]);
  return reference;
}

const liveObjects = (known: Iterable<WeakRef<Object3D>>): Object3D[] =>
  [...known].flatMap((reference) => reference.deref() ?? []);

/** Every object in the copies that `instantiate` has made of this resource, and that the app still has. */
export const instancesOf = (resource: GraphNode): Object3D[] => liveObjects(copiesOf.get(resource) ?? []);
