import { readFileSync } from 'node:fs';

/** A module's statements, without its imports and the comments among those. */
const bodyOf = (path) =>
  readFileSync(`tools/starter/${path}`, 'utf8')
    .replace(/^[^]*^import .*$/m, '')
    .replace(/^export /gm, '')
    .trim()
    .replace(/^(?=.)/gm, '  ');

/** The RequireJS starter's app.js is the Vite starter's, with the functions of model.js in the same file. */
export const amdStarter = {
  name: 'amd-starter',
  generateBundle() {
    const source = `define([
  // To show your own model, put its folder in bundles/hello.bundle, and change the name here.
  'object!hello.bundle/mesh/crate.json',
  'three',
  'three-bundles',
  'three-bundles/orbit-controls',
], (model, THREE, library, { OrbitControls }) => {
${bodyOf('vite/app.js')}

${bodyOf('es-modules/model.js')}
});
`;
    this.emitFile({ type: 'asset', fileName: 'starter/requirejs/app.js', source });
  },
};
