import { BundleError } from '../lib/base/error.js';
import { forgetFailures, type Context } from './context.js';

const LOOK_MS = 100;

/**
 * One of the app's modules, for a bundle's. If that module waits for a resource which waits for the asker, RequireJS
 * sees no cycle, and no timeout would end the wait. So we look for one while it loads.
 */
export function requireOutside(
  context: Context,
  id: string,
  waitsForAsker: (ref: string) => boolean,
): Promise<unknown> {
  let timer: ReturnType<typeof setInterval>;
  return new Promise((resolve, reject) => {
    context.require([id], resolve, (error: unknown) => {
      reject(error);
      // RequireJS would answer the next load with this failure, and make no request.
      const pending = pendingIds(context, id);
      queueMicrotask(() => forgetFailures(context, (other) => pending.has(other)));
    });
    timer = setInterval(() => {
      const ref = pendingResources(context, id).find(waitsForAsker);
      if (ref)
        reject(
          new BundleError(
            'CYCLE',
            `is a module of the app that needs ${ref}, which needs it. Remove one of the two.`,
          ),
        );
    }, LOOK_MS);
  }).finally(() => clearInterval(timer));
}

function pendingIds(context: Context, id: string): Set<string> {
  const pending = new Set([context.makeModuleMap(id, null, false, true).id]);
  for (const waiting of pending) {
    for (const dependency of context.registry[waiting]?.depMaps ?? [])
      if (context.registry[dependency.id]) pending.add(dependency.id);
  }
  return pending;
}

function pendingResources(context: Context, id: string): string[] {
  return [...pendingIds(context, id)]
    .filter((other) => other.includes('!'))
    .map((other) => other.replace(/^[^!]*\//, ''));
}
