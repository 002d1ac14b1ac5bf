import { attach } from '../kernel/machine.js';
import type { NumberArray } from '../model-data.js';
import { predict, usePositions } from './kernel/predict.js';
import { startSurface } from './kernel/surface.js';
import { PLACES } from './layout.js';

/** Lays out memory for the encoder, which predicts with the decoder's own kernel. Only the newest one is live. */
export class KernelMemory {
  /** The vertex of each corner. */
  readonly index: Int32Array;
  readonly positionOf: Int32Array;
  /** What `predict` and `predictNormal` have written. */
  readonly prediction: Int32Array;
  private readonly words: Int32Array;
  private readonly positionsAt: number;
  private readonly integersAt: number;

  constructor(
    readonly vertices: number,
    corners: number,
  ) {
    this.positionsAt = PLACES + 5 * vertices + 3 * corners + 2;
    this.integersAt = this.positionsAt + 3 * vertices;
    this.words = new Int32Array(this.integersAt + 4 * vertices);
    this.prediction = this.words.subarray(0, 4);
    this.index = this.words.subarray(PLACES, PLACES + corners);
    this.positionOf = this.words.subarray(PLACES + corners, PLACES + corners + vertices);
    attach(this.words.buffer as ArrayBuffer);
    startSurface(PLACES, vertices, corners);
  }

  /** The positions as the decoder will have them, from which normals are predicted. */
  setPositions(positions: NumberArray, type: number): void {
    new (type === 0 ? Float32Array : Int32Array)(this.words.buffer as ArrayBuffer, 4 * this.positionsAt).set(
      positions,
    );
    usePositions(this.positionsAt, type);
  }

  /** Gives a function that predicts these integers at a vertex. */
  predictorOf(integers: Int32Array, size: number): (vertex: number) => void {
    this.words.set(integers, this.integersAt);
    return (vertex) => predict(this.integersAt, size, vertex);
  }
}
