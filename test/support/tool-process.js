// The child process of tools.js. Each message is a command line, and each answer its exit code and output.
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';

register('./bridge-fbx.js', import.meta.url);

const { run } = await import(pathToFileURL(process.argv[2]).href);

process.on('message', async ({ cwd, args }) => {
  let output = '';
  const stream = { write: (text) => (output += text) };
  // three's loaders remark on files through the console.
  console.warn = (...parts) => stream.write(`${parts.join(' ')}\n`);
  const home = process.cwd();
  process.chdir(cwd);
  const code = await run(args, { stdout: stream, stderr: stream });
  process.chdir(home);
  process.send({ code, output });
});

process.on('disconnect', () => process.exit());
