import type { Object3D } from 'three';
import { BundleError } from '../../base/error.js';
import { nodesOf } from '../../base/nodes-of.js';
import { disposeObject } from '../../scripts/attachments.js';
import { copyObject } from './copy.js';

/** The copies that the app has made of one resource. */
interface Copies {
  /** Their objects. A copy that the app has dropped is not kept alive. */
  objects: Set<WeakRef<Object3D>>;
  unreleased: number;
}

const copiesOf = new WeakMap<object, Copies>();
const endings = new WeakMap<Object3D, () => void>();
// It holds no closure, which a minifier could give a scope that has the copy in it.
const collected = new FinalizationRegistry<[Copies['objects'], WeakRef<Object3D>]>(([known, reference]) =>
  known.delete(reference),
);

/**
 * A copy whose scripts and skeletons end when it is released, or when its `owner` ends. With no `onLastRelease`, it
 * does not count among those that are still to be released.
 */
export function instantiate(
  value: unknown,
  owner: { own(cleanup: () => void): void },
  onLastRelease?: () => void,
): Object3D {
  if (!(value as Object3D | undefined)?.isObject3D) {
    throw new BundleError(
      'UNSUPPORTED',
      'cannot be placed in a scene. instantiate() takes mesh! and object! references.',
    );
  }
  const copy = copyObject(value as Object3D);
  const copies = copiesOf.get(owner) ?? startCopies(owner);
  const references = nodesOf(copy).map((object) => track(copies.objects, new WeakRef(object)));
  if (onLastRelease) copies.unreleased++;
  endings.set(copy, endingOf(copies, references, onLastRelease));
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

function startCopies(owner: { own(cleanup: () => void): void }): Copies {
  const copies: Copies = { objects: new Set(), unreleased: 0 };
  copiesOf.set(owner, copies);
  owner.own(() => {
    liveObjects(copies.objects).forEach(disposeObject);
    copies.objects.clear();
    // The resource may be loaded anew, and a late release must leave that hold alone.
    copies.unreleased = Infinity;
  });
  return copies;
}

const endingOf =
  (copies: Copies, references: readonly WeakRef<Object3D>[], onLastRelease?: () => void) => (): void => {
    liveObjects(references.filter((reference) => copies.objects.delete(reference))).forEach(disposeObject);
    if (onLastRelease && --copies.unreleased === 0) onLastRelease();
  };

function track(known: Set<WeakRef<Object3D>>, reference: WeakRef<Object3D>): WeakRef<Object3D> {
  known.add(reference);
  collected.register(reference.deref() as Object3D, [known, reference]);
  return reference;
}

const liveObjects = (known: Iterable<WeakRef<Object3D>>): Object3D[] =>
  [...known].flatMap((reference) => reference.deref() ?? []);

/** Every object in the copies that `instantiate` has made for this owner, and that the app still has. */
export const instancesOf = (owner: object): Object3D[] => liveObjects(copiesOf.get(owner)?.objects ?? []);
