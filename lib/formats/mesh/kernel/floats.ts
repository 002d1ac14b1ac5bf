// From integers to the floats that a geometry holds, and normals from its triangles.
import { clearWords, getFloat, getInt, setFloat, setInt, toFloat, toInt } from '../../kernel/machine.js';
import { below, codeNumber } from './coder.js';
import { vertexAt } from './corners.js';
import * as memory from './memory.js';

/** With a scale of 0, an integer is a float's bits, turned so that their order is that of the floats. */
function restore(at: i32, integer: i32, scale: f64): void {
  if (scale === 0) setInt(at, integer ^ ((integer >> 31) >>> 1));
  else setFloat(at, toFloat(integer) / scale);
}

/** In place. */
export function restoreValues(from: i32, to: i32, values: i32, scale: f64): void {
  for (let at = values + from; at < values + to; at++) restore(at, getInt(at), scale);
}

function copyVector(to: i32, from: i32): void {
  setInt(to, getInt(from));
  setInt(to + 1, getInt(from + 1));
  setInt(to + 2, getInt(from + 2));
}

export function restorePositions(from: i32, to: i32, values: i32, scale: f64): void {
  for (let vertex = from; vertex < to; vertex++) {
    const elder = getInt(memory.elders + vertex);
    const at = values + vertex * 3;
    if (elder !== memory.NONE) copyVector(at, values + elder * 3);
    else {
      const point = getInt(memory.cornerPoints + getInt(memory.homes + vertex));
      for (let axis = 0; axis < 3; axis++) restore(at + axis, getInt(point + axis), scale);
    }
  }
}

/** A zero vector becomes NaN in a shader, so it points up instead. */
function setUnit(at: i32, x: f64, y: f64, z: f64): void {
  const square = x * x + y * y + z * z;
  const isSound = square > 0 && square < 1e300;
  const factor = 1 / Math.sqrt(square);
  setFloat(at, isSound ? x * factor : 0);
  setFloat(at + 1, isSound ? y * factor : 1);
  setFloat(at + 2, isSound ? z * factor : 0);
}

export function normalize(from: i32, to: i32, values: i32, size: i32): void {
  for (let at = values + from * size; at < values + to * size; at += size)
    setUnit(at, getFloat(at), getFloat(at + 1), getFloat(at + 2));
}

export function clearVectors(from: i32, to: i32, values: i32): void {
  clearWords(values + from * 3, (to - from) * 3);
}

function addVector(at: i32, x: f64, y: f64, z: f64): void {
  setFloat(at, getFloat(at) + x);
  setFloat(at + 1, getFloat(at + 1) + y);
  setFloat(at + 2, getFloat(at + 2) + z);
}

/** The vertex that gathers the normal for all at a corner's point. */
function gathererAt(corner: i32): i32 {
  return getInt(getInt(memory.cornerPoints + corner) + memory.LAST_VERTEX);
}

/** Whose normal a triangle's own adds to. If each corner has a vertex to itself, it is that vertex's whole normal. */
export const OWN = 0;
export const SHARED = 1;
export const FLAT = 2;

function addFaceNormal(first: i32, normals: i32, sharing: i32): void {
  const a = memory.positions + vertexAt(first) * 3;
  const b = memory.positions + vertexAt(first + 1) * 3;
  const c = memory.positions + vertexAt(first + 2) * 3;
  const ux = getFloat(b) - getFloat(a);
  const uy = getFloat(b + 1) - getFloat(a + 1);
  const uz = getFloat(b + 2) - getFloat(a + 2);
  const vx = getFloat(c) - getFloat(a);
  const vy = getFloat(c + 1) - getFloat(a + 1);
  const vz = getFloat(c + 2) - getFloat(a + 2);
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  if (sharing === FLAT) {
    const at = normals + first * 3;
    setUnit(at, x, y, z);
    copyVector(at + 3, at);
    copyVector(at + 6, at);
    return;
  }
  for (let corner = first; corner < first + 3; corner++)
    addVector(normals + (sharing === SHARED ? gathererAt(corner) : vertexAt(corner)) * 3, x, y, z);
}

/** For a range of triangles, weighted by area. */
export function addFaceNormals(from: i32, to: i32, normals: i32, sharing: i32): void {
  for (let triangle = from; triangle < to; triangle++) addFaceNormal(triangle * 3, normals, sharing);
}

/** The way in which u grows across each triangle, added to its vertices. */
export function addFaceTangents(from: i32, to: i32, tangents: i32, uvs: i32): void {
  for (let first = from * 3; first < to * 3; first += 3) {
    const a = vertexAt(first);
    const b = vertexAt(first + 1);
    const c = vertexAt(first + 2);
    const towardsB = difference(uvs + 1, 2, a, b);
    const towardsC = difference(uvs + 1, 2, a, c);
    const area = difference(uvs, 2, a, b) * towardsC - difference(uvs, 2, a, c) * towardsB;
    const unit = memory.SPARE_VECTOR;
    for (let axis = 0; axis < 3; axis++) {
      const at = memory.positions + axis;
      setFloat(unit + axis, (difference(at, 3, a, b) * towardsC - difference(at, 3, a, c) * towardsB) / area);
    }
    normalize(0, 1, unit, 3);
    for (let corner = first; corner < first + 3; corner++)
      addScaled(tangents + vertexAt(corner) * 3, unit, 1);
  }
}

function difference(values: i32, size: i32, from: i32, to: i32): f64 {
  return getFloat(values + to * size) - getFloat(values + from * size);
}

function addScaled(to: i32, from: i32, factor: f64): void {
  addVector(to, getFloat(from) * factor, getFloat(from + 1) * factor, getFloat(from + 2) * factor);
}

/** Takes from each tangent its part along the normal. */
export function flattenTangents(from: i32, to: i32, tangents: i32, normals: i32): void {
  for (let at = from * 3; at < to * 3; at += 3) {
    let along: f64 = 0;
    for (let axis = at; axis < at + 3; axis++) along -= getFloat(tangents + axis) * getFloat(normals + axis);
    addScaled(tangents + at, normals + at, along);
  }
}

export function shareNormals(from: i32, to: i32, normals: i32): void {
  for (let vertex = from; vertex < to; vertex++)
    copyVector(normals + vertex * 3, normals + gathererAt(getInt(memory.homes + vertex)) * 3);
}

function codeCorrected(at: i32, steps: f64, wanted: i32): f64 {
  const derived = toInt(Math.floor(getFloat(at) * steps + 0.5));
  return toFloat((derived + codeNumber(memory.RESIDUAL_MODELS, 1, (wanted - derived) | 0)) | 0);
}

/** Replaces a normal that the triangles do not give. Returns its vertex, which is stored as a step from the last. */
export function codeCorrection(
  normals: i32,
  steps: f64,
  last: i32,
  vertex: i32,
  x: i32,
  y: i32,
  z: i32,
): i32 {
  const gap = codeNumber(memory.RESIDUAL_MODELS + memory.NUMBER_MODEL, 1, vertex - last);
  vertex = below((last + gap) | 0, memory.vertexCount);
  const at = normals + vertex * 3;
  setUnit(at, codeCorrected(at, steps, x), codeCorrected(at + 1, steps, y), codeCorrected(at + 2, steps, z));
  return vertex;
}
