import { run } from './cli.js';

// `three-bundles inspect … | head` closes the pipe early, which is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

// Not awaited: a command's lazy chunks import this module, and would wait for it to finish.
void run(process.argv.slice(2), process).then((code) => (process.exitCode = code));
