import { run } from './cli.js';

// `three-bundles build … | head` closes the pipe early. That is no error, and the command must still do its work.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });

// Not awaited: a command's lazy chunks import this module, and would wait for it to finish.
void run(process.argv.slice(2), process).then((code) => (process.exitCode = code));
