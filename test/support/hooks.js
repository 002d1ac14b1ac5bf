import { closeSharedBrowser } from './browser.js';
import { cleanUp } from './cleanup.js';

export const mochaHooks = { afterEach: cleanUp, afterAll: closeSharedBrowser };
