import type { Group, LoadingManager } from 'three';
import { FBXLoader } from 'three/addons/loaders/FBXLoader.js';
import { badFile, messageOf } from '../../../base/error.js';
import type { LeaveOut } from './omissions.js';

/** What FBXLoader tells the console, and what the model then lacks. */
const REMARKS: [RegExp, string][] = [
  [/more than 4 skinning/, "a vertex's bones beyond the strongest four"],
  [/multiple layers/, 'animation layers above the first'],
  [/Orthographic|camera type/, 'a camera that is not a perspective one'],
  [/light type/, 'the shape of an area light, which is now a point'],
  [/material indices/, 'a negative material number, for which the first material stands in'],
  [/Euler Order/, 'a spherical order of rotation'],
];

/** FBXLoader has no hook for its warnings. It runs in one go, so no other code meets the borrowed console. */
export function runLoader(file: ArrayBuffer, manager: LoadingManager, leaveOut: LeaveOut): Group {
  const { warn, error } = console;
  const remark = (message: unknown): void => {
    const text = String(message);
    leaveOut(REMARKS.find(([pattern]) => pattern.test(text))?.[1] ?? text.replace(/^\S+: |\.$/g, ''), '');
  };
  // It asks the window for a camera's shape.
  const lacksWindow = !('window' in globalThis);
  if (lacksWindow) Object.assign(globalThis, { window: { innerWidth: 1, innerHeight: 1 } });
  Object.assign(console, { warn: remark, error: remark });
  try {
    return new FBXLoader(manager).parse(file, '');
  } catch (cause) {
    throw badFile(`is a damaged FBX file: its objects do not fit together (${messageOf(cause)}).`, { cause });
  } finally {
    Object.assign(console, { warn, error });
    if (lacksWindow) Reflect.deleteProperty(globalThis, 'window');
  }
}
