import { inputsOf, type FbxDocument, type FbxObject } from './document.js';
import type { LeaveOut } from './omissions.js';
import { arrayOf } from './records.js';

/** FBXLoader adds a key for each half turn between two keys, however many. */
const MAX_DEGREES = 180 * 1e6;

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
    }
  }
  for (const curve of document.all('AnimationCurve')) if (curve.outputs.length === 0) document.remove(curve);
  for (const stack of document.all('AnimationStack'))
    if (inputsOf(stack, 'AnimationLayer').length === 0) document.remove(stack);
  if (document.all('AnimationCurve').length > 0) nameApart(document.all('Model'));
}

/** A track finds its node by name. */
function nameApart(models: readonly FbxObject[]): void {
  const uses = new Map<string, number>();
  for (const model of models) {
    const earlier = uses.get(model.label) ?? 0;
    uses.set(model.label, earlier + 1);
    if (earlier > 0) model.label += `_${earlier}`;
  }
}
