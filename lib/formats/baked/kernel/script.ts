import { scriptInstance } from '../../kernel/script.js';
import * as calls from './main.js';

export const instance = scriptInstance(calls);
