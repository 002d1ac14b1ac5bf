import { PropertyBinding } from 'three';
import { inputsOf, type FbxDocument, type FbxObject } from './document.js';
import type { LeaveOut } from './omissions.js';
import { arrayOf } from './records.js';

/** FBXLoader adds a key for each half turn between two keys, however many. */
const MAX_DEGREES = 180 * 1e6;

const TICKS_PER_SECOND = 46_186_158_000;
/** Keys of a baked animation are closer than this, and so close that the way between them does not show. */
const BAKED_SPAN = TICKS_PER_SECOND / 10;
/** Exporters leave noise below this on a value that stays as it is. */
const LEAST_CHANGE = 1e-3;
/** The bits of a key's flags that say how the curve goes on to the next key. */
const [STEP, CUBIC] = [0x2, 0x8];

export function tidyAnimation(document: FbxDocument, leaveOut: LeaveOut): void {
  let degrees = 0;
  for (const node of document.all('AnimationCurveNode')) {
    const target = node.outputs.find(({ property }) => property);
    const curves = inputsOf(node, 'AnimationCurve');
    const isRead = /^(Lcl (Translation|Rotation|Scaling)|DeformPercent)$/.test(target?.property ?? '');
    if (!target || !isRead) {
      if (target && curves.some((curve) => new Set(arrayOf(curve, 'KeyValueFloat')).size > 1))
        leaveOut(`the animation of ${target.property}`, target.parent.label);
      for (const object of [node, ...curves]) document.remove(object);
      continue;
    }
    for (const curve of curves) {
      const [times, values] = [arrayOf(curve, 'KeyTime'), arrayOf(curve, 'KeyValueFloat')];
      const turns = target.property === 'Lcl Rotation' ? values : new Float64Array();
      const turned = turns.reduce((sum, value, at) => sum + Math.abs(value - (turns[at - 1] ?? value)), 0);
      const isWhole =
        times.length === values.length && [times, values].every((list) => list.every(Number.isFinite));
      const isSound = isWhole && degrees + turned < MAX_DEGREES;
      if (isSound) degrees += turned;
      else leaveOut('a damaged animation curve', target.parent.label);
      if (!isSound || times.length === 0) document.remove(curve);
      else if (bendsOrJumps(curve))
        leaveOut('the easing and steps between keys, for which straight lines stand in', target.parent.label);
    }
  }
  for (const curve of document.all('AnimationCurve')) if (curve.outputs.length === 0) document.remove(curve);
  for (const stack of document.all('AnimationStack'))
    if (inputsOf(stack, 'AnimationLayer').length === 0) document.remove(stack);
  if (document.all('AnimationCurve').length > 0) nameApart(document.all('Model'));
}

/** Whether straight lines between the keys, which is all that FBXLoader draws, would be seen to differ. */
function bendsOrJumps(curve: FbxObject): boolean {
  const [times, values] = [arrayOf(curve, 'KeyTime'), arrayOf(curve, 'KeyValueFloat')];
  // Keys in a row share their flags.
  const [flags, runs] = [arrayOf(curve, 'KeyAttrFlags'), arrayOf(curve, 'KeyAttrRefCount')];
  let [run, runEnd] = [0, runs[0]];
  for (let key = 0; key + 1 < times.length; key++) {
    while (key >= runEnd) runEnd += runs[++run];
    const isFar = times[key + 1] - times[key] > BAKED_SPAN;
    if (flags[run] & (STEP | CUBIC) && isFar && Math.abs(values[key + 1] - values[key]) > LEAST_CHANGE)
      return true;
  }
  return false;
}

/** A track finds its node by name, from which FBXLoader has taken the signs that a track's own name uses. */
function nameApart(models: readonly FbxObject[]): void {
  const names = models.map(({ label }) => PropertyBinding.sanitizeNodeName(label));
  const taken = new Set(names);
  const lastNumbers = new Map<string, number>();
  names.forEach((name, at) => {
    let number = lastNumbers.get(name);
    if (number !== undefined) {
      do number++;
      while (taken.has(`${name}_${number}`));
      models[at].label += `_${number}`;
    }
    lastNumbers.set(name, number ?? 0);
  });
}
