// node tools/dev/kernels.js
// Compiles each kernel to WebAssembly, and writes that beside its source as wasm.ts. A test checks that it is fresh.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Folders with a main.ts, which exports the kernel's calls. */
export const KERNELS = ['lib/formats/baked/kernel', 'lib/formats/mesh/kernel'];

const FLAGS = '-O3 --shrinkLevel 1 --converge --noAssert --runtime stub --use abort= --outFile out.wasm';

function readFile(name) {
  const source = name.replaceAll('\\', '/').replace(/\.js\.ts$/, '.ts');
  const path = join(
    ROOT,
    source.endsWith('formats/kernel/machine.ts') ? 'tools/dev/kernel-machine.as' : source,
  );
  return existsSync(path) ? readFileSync(path, 'utf8') : null;
}

/** The text of a kernel's wasm.ts. */
export async function compileKernel(folder) {
  let wasm;
  const { error, stderr } = await asc.main([`${folder}/main.ts`, ...FLAGS.split(' ')], {
    readFile,
    writeFile: (_, bytes) => void (wasm = Buffer.from(bytes)),
  });
  if (error) throw new Error(`${folder} does not compile: ${error.message}\n${stderr}`);
  // A job lays out the memory from address 0, so there is no room for strings, arrays or objects.
  const { memory } = new WebAssembly.Instance(new WebAssembly.Module(wasm)).exports;
  if (memory.buffer.byteLength > 0) throw new Error(`${folder} may use only numbers and machine.ts.`);
  return `// Written by \`node tools/dev/kernels.js\`.\nexport const WASM =\n  '${wasm.toString('base64')}';\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const folder of KERNELS) writeFileSync(join(ROOT, folder, 'wasm.ts'), await compileKernel(folder));
