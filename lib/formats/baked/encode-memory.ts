import { attach } from '../kernel/machine.js';
import type { NumberArray } from '../model-data.js';
import { startAttribute, writeValues } from './kernel/attribute.js';
import { FLOATS, predict, usePositions } from './kernel/predict.js';
import { startSurface } from './kernel/surface.js';
import { ARRAY_TYPES, OTHER, PLACES, UNIT, type AttributeDescription } from './layout.js';

/** Lays out memory for the encoder, which predicts with the decoder's own kernel. Only the newest one is live. */
export class KernelMemory {
  /** The vertex of each corner. */
  readonly index: Int32Array;
  readonly positionOf: Int32Array;
  /** What `predict` and `predictNormal` have written. */
  readonly prediction: Int32Array;
  private readonly buffer: ArrayBuffer;
  private readonly positionsAt: number;
  private readonly integersAt: number;

  constructor(
    readonly vertices: number,
    corners: number,
  ) {
    this.positionsAt = PLACES + 5 * vertices + 3 * corners + 2;
    this.integersAt = this.positionsAt + 3 * vertices;
    this.buffer = new ArrayBuffer(4 * (this.integersAt + 4 * vertices));
    this.prediction = this.words(0, 4);
    this.index = this.words(PLACES, corners);
    this.positionOf = this.words(PLACES + corners, vertices);
    attach(this.buffer);
    startSurface(PLACES, vertices, corners);
  }

  /** Gives the positions as the decoder will have them, and predicts normals from them. */
  setPositions(integers: Int32Array, [, size, scale, flags, type]: AttributeDescription): NumberArray {
    const at = this.positionsAt;
    usePositions(at, type);
    this.words(at, integers.length).set(integers);
    startAttribute(at, size, scale, 0, OTHER);
    writeValues(0, this.vertices, at, type, flags & UNIT);
    const values = new ARRAY_TYPES[type](integers.length);
    values.set(new (type === FLOATS ? Float32Array : Int32Array)(this.buffer, 4 * at, integers.length));
    return values;
  }

  /** Gives a function that predicts these integers at a vertex, until it is next called. */
  predictorOf(integers: Int32Array, size: number): (vertex: number) => void {
    this.words(this.integersAt, integers.length).set(integers);
    return (vertex) => predict(this.integersAt, size, vertex);
  }

  private words(at: number, count: number): Int32Array {
    return new Int32Array(this.buffer, 4 * at, count);
  }
}

export type Streams = { push(byte: number): void }[];

export function pushVarint(stream: Streams[number], value: number): void {
  for (; value > 127; value >>= 7) stream.push((value & 127) | 128);
  stream.push(value);
}
