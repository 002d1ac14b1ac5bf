// Libraries that three carries as copies. No package.json names them, and most have lost their licence text.
import { readFileSync } from 'node:fs';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8').trim();

/** `inside` matches the path of a bundled module, or the name of a copied file, that holds the library. */
const library = (name, license, inside, ...texts) => ({
  name,
  license,
  inside,
  text: texts.map(read).join('\n\n'),
});

const APACHE = 'licences/apache-2.0.txt';
const EXR_LOADER = /\/loaders\/EXRLoader\.js$/;
const BASIS = /^decoders\/basis_transcoder\./;
/** Emscripten compiled both decoders. It adds its runtime to their scripts, and its C library to their WebAssembly. */
const COMPILED = /^decoders\/(basis_transcoder\.|draco_)/;
const ZSTDDEC = /\/libs\/zstddec\.module\.js$/;

export const VENDORED = [
  library('Basis Universal', 'Apache-2.0', BASIS, 'licences/basis-universal.txt', APACHE),
  library('Draco', 'Apache-2.0', /^decoders\/draco_/, 'licences/draco.txt', APACHE),
  library('earcut', 'ISC', /\/three\/build\/three\.core\.js$/, '../../node_modules/earcut/LICENSE'),
  library('Emscripten', 'MIT', COMPILED, 'licences/emscripten.txt'),
  library('fflate', 'MIT', /\/libs\/fflate\.module\.js$/, 'licences/fflate.txt'),
  library('ktx-parse', 'MIT', /\/libs\/ktx-parse\.module\.js$/, 'licences/ktx-parse.txt'),
  library('meshoptimizer', 'MIT', /\/libs\/meshopt_\w+\.module\.js$/, 'licences/meshoptimizer.txt'),
  library('musl', 'MIT', COMPILED, 'licences/musl.txt'),
  library('OpenEXR', 'BSD-3-Clause', EXR_LOADER, 'licences/openexr.txt'),
  library('TinyEXR', 'BSD-3-Clause', EXR_LOADER, 'licences/tinyexr.txt'),
  library('Zstandard', 'BSD-3-Clause', BASIS, 'licences/zstandard.txt'),
  library('Zstandard', 'BSD-3-Clause', ZSTDDEC, 'licences/zstandard.txt'),
  library('zstddec', 'MIT', ZSTDDEC, 'licences/zstddec.txt'),
];

/** Whether a file is, by its place or by its own words, somebody else's than its package's. */
export const looksVendored = (path, code) =>
  /^decoders\/|\.wasm$|\/examples\/jsm\/libs\//.test(path) ||
  (path.includes('/examples/jsm/') && /copyright|@license/i.test(code));
