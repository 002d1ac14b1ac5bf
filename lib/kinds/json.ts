// The feature of JSON files.

export { buildMaterial } from './material/material-json.js';
export { reader } from './model/json/json.js';
export { buildTextureJson } from './texture/texture-json.js';
