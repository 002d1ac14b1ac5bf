// Which vertex each corner uses. A writer has filled `cornerVertices`.
import { getInt, setInt } from '../../kernel/machine.js';
import { below, codeBit, codeNumber, codeSymbol } from './coder.js';
import * as memory from './memory.js';

const NEAR_ELDERS = 6;
const NEAR_CORNERS = 14;

export let knownVertices = 0;
let history = 0;

export function startCorners(): void {
  knownVertices = 0;
  history = 0;
}

export function vertexAt(corner: i32): i32 {
  return getInt(memory.cornerVertices + corner);
}

function codeDistance(distance: i32): i32 {
  return codeNumber(memory.DISTANCE_MODELS + memory.NUMBER_MODEL, 5, distance);
}

/** At a known point: the twin corner's vertex; or a new one (0), one of the point's latest, or one further back. */
function codeKnownPoint(corner: i32, latest: i32): i32 {
  const wanted = vertexAt(corner);
  const twin = getInt(memory.cornerTwins + corner);
  const situation = (corner % 3) * 2 + (getInt(memory.elders + latest) === memory.NONE ? 0 : 1);
  if (twin !== memory.NONE) {
    const models = memory.CORNER_MODELS + situation * 8 + (history & 7);
    const differs = codeBit(models, wanted === vertexAt(twin) ? 0 : 1);
    history = ((history << 1) | differs) & 7;
    if (!differs) return vertexAt(twin);
  }
  const models = memory.CORNER_MODELS + 64 + (situation * 2 + (twin === memory.NONE ? 1 : 0)) * 8;
  if (!codeBit(models, wanted === knownVertices ? 0 : 1)) return knownVertices;
  for (let tried = 1; tried <= NEAR_ELDERS && latest !== memory.NONE; tried++) {
    const isRuledOut = twin !== memory.NONE && latest === vertexAt(twin);
    if (!isRuledOut && codeBit(models + tried, wanted === latest ? 1 : 0)) return latest;
    latest = getInt(memory.elders + latest);
  }
  return below(knownVertices - codeDistance(knownVertices - wanted), knownVertices);
}

function codeTraversedCorner(corner: i32, areAllNew: boolean): void {
  const slot = getInt(memory.cornerPoints + corner) + memory.LAST_VERTEX;
  const latest = getInt(slot);
  let vertex = knownVertices;
  if (latest !== memory.NONE && !areAllNew)
    vertex = memory.vertexCount === memory.pointCount ? latest : codeKnownPoint(corner, latest);
  if (vertex === knownVertices) {
    vertex = below(vertex, memory.vertexCount);
    setInt(memory.homes + vertex, corner);
    setInt(memory.elders + vertex, latest);
    setInt(slot, vertex);
    knownVertices++;
  }
  setInt(memory.cornerVertices + corner, vertex);
}

/** After a traversal, vertices are numbered as they first appear. Returns how many there are so far. */
export function codeTraversedCorners(from: i32, to: i32, corners: i32): i32 {
  for (let corner = from; corner < to; corner++) codeTraversedCorner(corner, corners === memory.vertexCount);
  return knownVertices;
}

export function clearHomes(from: i32, to: i32): void {
  for (let vertex = from; vertex < to; vertex++) setInt(memory.homes + vertex, memory.NONE);
}

/** An index in its own order: the vertex after the highest (0), that of a near corner, or a difference (15). */
export function codeListedCorners(from: i32, to: i32): void {
  for (let corner = from; corner < to; corner++) {
    let vertex = vertexAt(corner);
    let symbol = vertex === knownVertices ? 0 : 1;
    if (symbol)
      while (symbol <= NEAR_CORNERS && (symbol > corner || vertexAt(corner - symbol) !== vertex)) symbol++;
    history = codeSymbol(memory.CORNER_MODELS + ((corner % 3) * 16 + history) * 17, 16, memory.NONE, symbol);
    if (history === 0) vertex = knownVertices;
    else if (history <= NEAR_CORNERS) vertex = vertexAt(below(corner - history, corner));
    else {
      const last = corner > 0 ? vertexAt(corner - 1) : 0;
      vertex = (last + codeDistance(vertex - last)) | 0;
    }
    vertex = below(vertex, memory.vertexCount);
    setInt(memory.cornerVertices + corner, vertex);
    if (vertex >= knownVertices) knownVertices = vertex + 1;
    if (corner % 3 < 2) continue;
    // A triangle can predict only its highest vertex, whose values come last.
    let highest = vertexAt(corner - 1) > vertex ? corner - 1 : corner;
    if (vertexAt(corner - 2) > vertexAt(highest)) highest = corner - 2;
    const home = memory.homes + vertexAt(highest);
    if (getInt(home) === memory.NONE) setInt(home, highest);
  }
}
