export { STOP } from '../base/emitter.js';
export { Animator } from './animator.js';
export { scriptsOf } from './component.js';
export { ScriptRunner } from './runner.js';
export { Script } from './script.js';

export type { PlayOptions } from './animator.js';
export type { ScriptComponent, ScriptOptions } from './component.js';
export type { AttributeDeclaration } from './declaration.js';
export type { ScriptType } from './script.js';
