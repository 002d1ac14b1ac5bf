// Runs the tests that most depend on three, on older revisions side by side. Arguments name other revisions.
import { execFile } from 'node:child_process';

const FILES = [
  'revisions/newer-features',
  'revisions/commands',
  'kinds/gltf',
  'kinds/collada',
  'kinds/fbx',
  'kinds/textures',
  'kinds/chunks',
  'kinds/models',
  'kinds/object-json',
  'kinds/legacy',
  'package/es-modules',
].map((name) => `test/${name}.test.js`);

const runOn = (revision) =>
  new Promise((done) => {
    const options = { env: { ...process.env, THREE_REVISION: revision }, maxBuffer: 2 ** 26 };
    execFile(process.execPath, ['node_modules/mocha/bin/mocha.js', ...FILES], options, (error, out, err) => {
      console.log(`With three ${revision}\n${out}${err}`);
      if (error) process.exitCode = 1;
      done();
    });
  });

const asked = process.argv.slice(2);
await Promise.all((asked.length > 0 ? asked : ['160', '172']).map(runOn));
