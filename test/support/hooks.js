import { closeSharedBrowser } from './browser.js';
import { cleanUp } from './cleanup.js';

// A parallel job runs `afterAll` after each file. It keeps its browser, which Playwright ends when the job exits.
const isJob = process.env.MOCHA_WORKER_ID !== undefined;

export const mochaHooks = { afterEach: cleanUp, afterAll: isJob ? [] : closeSharedBrowser };
