import type { ShaderSource } from '../shader/shader.js';

export interface ShaderCode {
  vertexShader: string;
  fragmentShader: string;
}

export interface ChunkEdit {
  name: string;
  /** For a chunk that both stages have, such as `common`. */
  stage?: 'vertex' | 'fragment';
  before?: ShaderSource;
  replace?: ShaderSource;
  after?: ShaderSource;
}

export const STAGES = ['vertex', 'fragment'] as const;

export type Stage = (typeof STAGES)[number];

export const MAIN = /^void main ?\(\s*\)/m;

export const include = (name: string): string => `#include <${name}>`;
