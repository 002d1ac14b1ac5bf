// The calls that decode a mesh. After a change in this folder, run `node tools/dev/kernels.js`.
import { clearWords } from '../../kernel/machine.js';
import { startCoder } from './coder.js';
import { startCorners } from './corners.js';
import { MODELS_END, layOut } from './memory.js';
import { startTriangles } from './triangles.js';

export { progress } from './coder.js';
export { clearHomes, codeListedCorners, codeTraversedCorners } from './corners.js';
export {
  addFaceNormals,
  addFaceTangents,
  flattenTangents,
  clearVectors,
  codeCorrection,
  normalize,
  restorePositions,
  restoreValues,
  shareNormals,
} from './floats.js';
export { setPositions } from './memory.js';
export { readTriangles } from './triangles.js';
export { guideByNormals, readValues, startValues } from './values.js';

/** `from` and `to` are the addresses of the coded bytes. */
export function start(vertices: i32, corners: i32, points: i32, from: i32, to: i32, write: boolean): void {
  clearWords(0, MODELS_END);
  layOut(MODELS_END, vertices, corners, points);
  startCoder(from, to, write);
  startTriangles();
  startCorners();
}
