// Triangles in the order of a traversal, which goes round one point after another.
import { IS_SCRIPT, bitLength, getInt, setInt } from '../../kernel/machine.js';
import * as border from './border.js';
import { below, codeBit, codeNumber, codeSymbol } from './coder.js';
import * as memory from './memory.js';
import { codeNewPoint, faceGate, gapAt, knownPoints, startPoints } from './points.js';

/** Across the gate is a triangle to a new point, to the border's next or previous point, or to another; or none. */
export const NEW = 0;
export const RIGHT = 1;
export const LEFT = 2;
export const FAR = 3;
export const PASS = 4;

const LONGEST_WALK = 31;

export let knownCorners = 0;
let oldestEdge = 0;
let gate = 0;
let gaps = 0;

export function startTriangles(): void {
  knownCorners = 0;
  oldestEdge = 0;
  startPoints();
}

/**
 * The last triangle's last edge if it is open, or else the oldest open edge, or else none. A narrower gap before that
 * edge is filled first, which keeps the border smooth.
 */
export function findGate(): i32 {
  gate = knownCorners - 1;
  if (gate < 0 || border.stateOf(gate) !== border.OPEN) {
    while (oldestEdge < knownCorners && border.stateOf(oldestEdge) !== border.OPEN) oldestEdge++;
    if (oldestEdge === knownCorners) return memory.NONE;
    gate = oldestEdge;
  }
  look();
  const previous = border.previousEdge(gate);
  if ((gaps & 7) < gaps >> 3 && border.stateOf(previous) === border.OPEN) {
    gate = previous;
    look();
  }
  return gate;
}

function look(): void {
  const next = border.nextEdge(gate);
  faceGate(
    border.pointAt(next),
    border.pointAt(gate),
    border.pointAt(memory.before(gate)),
    border.pointAt(border.previousEdge(gate)),
    border.pointAt(border.nextEdge(next)),
  );
  gaps = gapAt(true) * 8 + gapAt(false);
}

export function gapsAtGate(): i32 {
  return gaps;
}

function codeFarPoint(point: i32): i32 {
  const last = knownPoints - 1;
  const wanted = last - (((point - memory.points) / memory.POINT_WORDS) | 0);
  const back = codeNumber(memory.DISTANCE_MODELS, bitLength(knownPoints) >> 1, wanted);
  return memory.points + below(last - back, knownPoints) * memory.POINT_WORDS;
}

/** Zigzags away from the gate: odd numbers count edges forwards, and even ones backwards. */
function edgeAlongBorder(walk: i32): i32 {
  let edge = gate;
  for (let left = walk; left > 0; left -= 2)
    edge = walk & 1 ? border.nextEdge(edge) : border.previousEdge(edge);
  return edge;
}

/** The edge at a point that is a short walk along the border, or else none. */
function codeWalk(point: i32): i32 {
  let walk = 0;
  if (IS_SCRIPT && point > 0)
    for (let tried = LONGEST_WALK * 2; tried > 0; tried--)
      if (border.pointAt(edgeAlongBorder(tried)) === point) walk = tried;
  walk = codeSymbol(memory.WALK_MODEL, LONGEST_WALK * 2 + 1, 0, walk);
  return walk > 0 ? edgeAlongBorder(walk) : memory.NONE;
}

function setCorner(corner: i32, point: i32, twin: i32): void {
  setInt(memory.cornerPoints + corner, point);
  setInt(memory.cornerTwins + corner, twin);
  border.setState(corner, border.OPEN);
}

export function codeStep(step: i32, point: i32, guess: i32): void {
  const previous = border.previousEdge(gate);
  const next = border.nextEdge(gate);
  const passed = (border.stateOf(previous) & 1) * 2 + (border.stateOf(next) & 1);
  const models = memory.STEP_MODELS + (passed * 64 + gaps) * 4;
  let kind = NEW;
  while (kind < PASS && codeBit(models + kind, step > kind ? 1 : 0)) kind++;
  if (kind === PASS) {
    border.setState(gate, border.PASSED);
    return;
  }
  let twin = memory.NONE;
  if (kind === NEW) point = codeNewPoint(gaps, guess);
  else {
    twin = kind === FAR ? codeWalk(point) : kind === LEFT ? previous : border.nextEdge(next);
    point = twin === memory.NONE ? codeFarPoint(point) : border.pointAt(twin);
  }
  const met = twin === memory.NONE ? getInt(point + memory.OPEN_EDGE) : twin;
  if (kind === RIGHT) twin = memory.after(next);
  const corner = knownCorners;
  knownCorners += 3;
  setCorner(corner, border.pointAt(next), memory.after(gate));
  setCorner(corner + 1, border.pointAt(gate), gate);
  setCorner(corner + 2, point, twin);
  border.setState(gate, border.CLOSED);
  border.setState(corner, border.CLOSED);
  border.link(previous, corner + 1);
  border.link(corner + 1, corner + 2);
  border.link(corner + 2, next);
  if (kind === FAR) border.splice(corner + 2, met);
  if (kind === NEW) return;
  border.zip(previous);
  border.zip(corner + 2);
}

/** A corner of a triangle that has no gate is predicted from the corner before. */
export function faceSeed(): void {
  const last = knownCorners > 0 ? border.pointAt(knownCorners - 1) : memory.HISTORY;
  faceGate(last, last, last, last, last);
}

export function codeSeedCorner(step: i32, point: i32): void {
  const corner = knownCorners;
  faceSeed();
  const isKnown = codeBit(memory.SEED_MODELS + (corner % 3), step === FAR ? 1 : 0);
  point = isKnown && knownPoints > 0 ? codeFarPoint(point) : codeNewPoint(64, 6);
  setCorner(knownCorners++, point, memory.NONE);
  if (corner % 3 < 2) return;
  const first = corner - 2;
  const metFirst = getInt(border.pointAt(first) + memory.OPEN_EDGE);
  const metSecond = getInt(border.pointAt(first + 1) + memory.OPEN_EDGE);
  const metThird = getInt(point + memory.OPEN_EDGE);
  for (let edge = first; edge <= corner; edge++) border.link(edge, memory.after(edge));
  border.splice(first, metFirst);
  border.splice(first + 1, metSecond);
  border.splice(corner, metThird);
}

export function readTriangles(_from: i32, to: i32): void {
  while (knownCorners < to) {
    if (knownCorners % 3 === 0 && findGate() !== memory.NONE) codeStep(0, 0, 0);
    else codeSeedCorner(0, 0);
  }
}
