// node --expose-gc --import tsx test/bench/scripts.js
import { cpus } from 'node:os';
import { Object3D, Scene } from 'three';
import { Script, ScriptRunner, scriptsOf } from '../../lib/scripts/index.js';

const SCRIPTS = 10_000;
const BARE_OBJECTS = 100_000;
const ROUNDS = 41;
const TICKS = 30;
const DT = 1 / 60;

/** Compiled from text, so that each class has functions of its own, as classes from separate files do. */
const define = (name, body) =>
  new Function(
    'Script',
    `return class ${name} extends Script {
    static attributes = { speed: { type: 'number', default: 1.5 } };
    age = 0.5;
    update(dt) { ${body} }
  }`,
  )(Script);

function populate(types) {
  const scene = new Scene();
  const scripts = Array.from({ length: SCRIPTS }, (_, index) => {
    const object = new Object3D();
    scene.add(object);
    return scriptsOf(object).create(types[index % types.length]);
  });
  return { scene, scripts, runner: new ScriptRunner(scene) };
}

/** The median microseconds of each function. They take turns, so that a busy machine slows them alike. */
function race(...ticks) {
  const times = ticks.map(() => []);
  for (let round = -10; round < ROUNDS; round++) {
    ticks.forEach((tick, index) => {
      tick();
      const start = performance.now();
      for (let count = 0; count < TICKS; count++) tick();
      if (round >= 0) times[index].push(((performance.now() - start) * 1000) / TICKS);
    });
  }
  return times.map((list) => list.sort((a, b) => a - b)[ROUNDS >> 1]);
}

/** Reading the heap's size allocates too, so the same reading around no tick is taken off. */
function bytesPerTick(tick) {
  const growth = (count) => {
    const before = process.memoryUsage().heapUsed;
    for (let done = 0; done < count; done++) tick();
    return process.memoryUsage().heapUsed - before;
  };
  globalThis.gc();
  const median = (count) => Array.from({ length: 9 }, () => growth(count)).sort((a, b) => a - b)[4];
  return (median(20) - median(0)) / 20;
}

const compare = (label, [base, time]) =>
  console.log(`${label}: ${time.toFixed(0)} µs / ${base.toFixed(0)} µs = ${(time / base).toFixed(2)}`);

console.log(`${SCRIPTS} scripts, Node ${process.version}, ${cpus()[0].model}`);

// One class comes first: once the runner's loop has seen many, the engine never inlines there again.
for (const [label, classes, body] of [
  ['1 class, one addition', 1, 'this.age += dt;'],
  ['1 class, turning its object', 1, 'this.object.rotation.y += this.speed * dt;'],
  ['20 classes, one addition', 20, 'this.age += dt;'],
]) {
  const { scripts, runner } = populate(
    Array.from({ length: classes }, (_, index) => define(`Type${index}`, body)),
  );
  const loop = new Function(
    'scripts',
    'dt',
    `for (let i = 0; i < scripts.length; i++) scripts[i].update(dt); // ${label}`,
  );
  const ticks = [() => loop(scripts, DT), () => runner.update(DT)];
  compare(`tick / plain loop (${label})`, race(...ticks));
  const [plain, ours] = ticks.map(bytesPerTick);
  console.log(`  bytes allocated: ${ours} in a tick, ${plain} in the plain loop`);
}

const Counter = define('Counter', 'this.age += dt;');
const [sparse, crowded] = [populate([Counter]), populate([Counter])];
for (let count = 0; count < BARE_OBJECTS; count++) crowded.scene.add(new Object3D());
compare(
  `tick with / without ${BARE_OBJECTS} objects that have no script`,
  race(
    () => sparse.runner.update(DT),
    () => crowded.runner.update(DT),
  ),
);

function toggleAndTick() {
  sparse.scripts[0].enabled = !sparse.scripts[0].enabled;
  sparse.runner.update(DT);
}
compare(
  'tick after a change / tick after none',
  race(() => sparse.runner.update(DT), toggleAndTick),
);
