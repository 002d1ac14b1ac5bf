import * as current from 'three';
import { Script, ScriptRunner, scriptsOf } from '../../lib/scripts/index.js';

/** A scene with a runner, and script classes that log each call and event as `Name.what`. */
export function stage(three = current) {
  const scene = new three.Scene();
  const runner = new ScriptRunner(scene);
  const log = [];
  const take = () => log.splice(0).join(' ');

  function logging(name, actions = {}) {
    class Logging extends Script {
      static scriptName = name;
      constructor() {
        super();
        for (const event of ['enable', 'disable', 'destroy'])
          this.on(event, () => void log.push(`${name}.${event}`));
        this.on('state', (state) => void log.push(`${name}.state:${state}`));
      }
    }
    for (const method of new Set([
      'initialize',
      'postInitialize',
      'update',
      'postUpdate',
      ...Object.keys(actions),
    ])) {
      Logging.prototype[method] = function (...args) {
        log.push(`${name}.${method}`);
        return actions[method]?.apply(this, args);
      };
    }
    return Logging;
  }

  /** An object with these scripts, in the scene unless `parent` says otherwise. */
  function place(types, parent = scene) {
    const object = new three.Object3D();
    for (const type of types) scriptsOf(object).create(typeof type === 'string' ? logging(type) : type);
    parent?.add(object);
    return object;
  }

  const tick = () => (runner.update(1), take());
  return { scene, runner, log, take, logging, place, tick };
}

/** The log of a tick in which these scripts, each named by one letter, run. */
export const running = (names) => calls(names, 'update', 'postUpdate');

export const starting = (names) => calls(names, 'initialize', 'postInitialize');

const calls = (names, ...methods) =>
  methods.flatMap((method) => [...names].map((name) => `${name}.${method}`)).join(' ');
