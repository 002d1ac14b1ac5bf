import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { uninterrupted } from './interruption.js';

/** Whoever reads the file meanwhile, a web server say, gets all of the old or all of the new. Makes its folder. */
export function writeAtomically(file: string, content: Uint8Array | string): void {
  const temporary = join(dirname(file), `.${randomBytes(6).toString('hex')}.tmp`);
  mkdirSync(dirname(file), { recursive: true });
  uninterrupted(() => {
    try {
      writeFileSync(temporary, content);
      renameSync(temporary, file);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
