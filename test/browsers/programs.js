import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Milliseconds to wait for a browser, which may be starting for the first time on a busy machine. */
export const PATIENCE = 120_000;

export const findProgram = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

export const missingPrograms = () =>
  ['firefox-esr', 'WebKitWebDriver', 'Xvfb'].filter((name) => !findProgram(name));
