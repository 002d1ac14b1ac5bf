import { getInt, setInt } from '../kernel/machine.js';
import { RowTable } from '../row-table.js';
import { residualCost, symbolCost } from './costs.js';
import { nextEdge, pointAt, previousEdge } from './kernel/border.js';
import { codeTraversedCorners } from './kernel/corners.js';
import * as memory from './kernel/memory.js';
import * as points from './kernel/points.js';
import * as triangles from './kernel/triangles.js';
import type { Surface } from './plan.js';

const { NONE, after, before } = memory;

function bestGuess(point: number): number {
  const { steepAxis, guessAt } = points;
  const [firstAxis, secondAxis] = [(steepAxis + 1) % 3, (steepAxis + 2) % 3];
  const models = points.guessModels(triangles.gapsAtGate());
  let [best, least] = [0, Infinity];
  for (let guess = 0; guess < points.GUESSES; guess++) {
    const first = (getInt(point + firstAxis) - guessAt(guess, firstAxis)) | 0;
    const second = (getInt(point + secondAxis) - guessAt(guess, secondAxis)) | 0;
    let cost = residualCost(first) + residualCost(second);
    if (cost >= least) continue;
    cost += residualCost(
      getInt(point + steepAxis) - guessAt(guess, steepAxis) - points.riseFor(first, second),
    );
    cost += symbolCost(models, guess);
    if (cost >= least) continue;
    least = cost;
    best = guess;
  }
  return best;
}

/**
 * Writes the triangles, their positions and their corners' vertices. The traversal crosses an edge only where both
 * sides' vertices have the same numbers in `welds`. Returns the source's vertex for each stored one.
 */
export function writeTriangles(surface: Surface, positions: Int32Array, welds: Int32Array): Int32Array {
  const { vertices, runEnds } = surface;
  const edgeNumbers = new RowTable(3, vertices.length);
  const edgeRow = new Int32Array(3);
  const rowOf = (from: number, to: number, run: number): Int32Array => {
    edgeRow[0] = welds[from];
    edgeRow[1] = welds[to];
    edgeRow[2] = run;
    return edgeRow;
  };
  // For each directed edge of each run, a list of the corners that start it.
  const firstCorners = new Int32Array(vertices.length).fill(NONE);
  const laterCorners = new Int32Array(vertices.length);
  runEnds.forEach((end, run) => {
    for (let corner = end - 1; corner >= (runEnds[run - 1] ?? 0); corner--) {
      const edge = edgeNumbers.add(rowOf(vertices[corner], vertices[after(corner)], run));
      laterCorners[corner] = firstCorners[edge];
      firstCorners[edge] = corner;
    }
  });

  const written = new Uint8Array(vertices.length / 3);
  const records = new Int32Array(surface.pointCount);
  const sources = new Int32Array(vertices.length);

  const cornerAcross = (gate: number, run: number): number => {
    const edge = edgeNumbers.find(rowOf(sources[after(gate)], sources[gate], run));
    if (edge === NONE) return NONE;
    let corner = firstCorners[edge];
    while (corner !== NONE && written[Math.floor(corner / 3)]) corner = laterCorners[corner];
    return (firstCorners[edge] = corner);
  };
  const take = (corner: number): void => {
    const at = triangles.knownCorners;
    written[Math.floor(corner / 3)] = 1;
    sources[at] = vertices[corner];
    sources[at + 1] = vertices[after(corner)];
    sources[at + 2] = vertices[before(corner)];
  };
  const addRecord = (vertex: number): number => {
    const record = memory.points + points.knownPoints * memory.POINT_WORDS;
    for (let axis = 0; axis < 3; axis++) setInt(record + axis, positions[vertex * 3 + axis]);
    return (records[surface.points[vertex]] = record);
  };

  for (let run = 0, seed = 0; triangles.knownCorners < vertices.length;) {
    if (triangles.knownCorners === runEnds[run]) run++;
    const gate = triangles.findGate();
    if (gate === NONE) {
      while (written[seed]) seed++;
      take(seed * 3);
      for (const vertex of vertices.subarray(seed * 3, seed * 3 + 3)) {
        const record = records[surface.points[vertex]];
        triangles.codeSeedCorner(record ? triangles.FAR : triangles.NEW, record || addRecord(vertex));
      }
      continue;
    }
    const corner = cornerAcross(gate, run);
    if (corner === NONE) {
      triangles.codeStep(triangles.PASS, 0, 0);
      continue;
    }
    take(corner);
    const tip = vertices[before(corner)];
    const record = records[surface.points[tip]];
    if (!record) triangles.codeStep(triangles.NEW, 0, bestGuess(addRecord(tip)));
    else if (record === pointAt(after(nextEdge(gate)))) triangles.codeStep(triangles.RIGHT, 0, 0);
    else
      triangles.codeStep(record === pointAt(previousEdge(gate)) ? triangles.LEFT : triangles.FAR, record, 0);
  }

  const order = new Int32Array(surface.points.length);
  const numbers = new Int32Array(order.length).fill(NONE);
  let count = 0;
  sources.forEach((vertex, corner) => {
    if (numbers[vertex] === NONE) order[(numbers[vertex] = count++)] = vertex;
    setInt(memory.cornerVertices + corner, numbers[vertex]);
  });
  codeTraversedCorners(0, sources.length, sources.length);
  return order;
}
