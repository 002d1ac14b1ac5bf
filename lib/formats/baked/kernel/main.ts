export { readValues, startAttribute, writeValues } from './attribute.js';
export { measure } from './bounds.js';
export { readCorners } from './corners.js';
export { usePositions } from './predict.js';
export { startSurface } from './surface.js';
