import type { Instance } from '../kernel/kernel.js';
import { scriptInstance } from '../kernel/script.js';
import * as source from './kernel/main.js';
import type { Calls } from './layout.js';

export const instantiate = (): Instance<Calls> => scriptInstance(source);
