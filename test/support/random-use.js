// Runs in the page: uses a library as several careless parts of an app would, in an order that a seed decides.

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Gives what went wrong, as a list of sentences. */
export async function useAtRandom(seed, refs, steps) {
  let state = seed;
  const random = (count) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
  const faults = [];
  const disposed = new WeakSet();
  const pending = [];
  const controllers = [];
  /** What the app has, and may draw: loads, which it unloads, and copies, which it releases. */
  const inUse = [];
  const counts = { loaded: 0, failed: 0 };

  const partsOf = (value) => {
    const meshes = [];
    for (const object of Object.values(value.RESOURCES?.mesh ?? { value }))
      object.traverse?.((one) => one.isMesh && meshes.push(one));
    return value.isTexture
      ? [value]
      : meshes.flatMap(({ geometry, material }) => [geometry, material, material.map]).filter(Boolean);
  };
  const check = () => {
    for (const { ref, value } of inUse)
      if (partsOf(value).some((part) => disposed.has(part) || part.image?.width === 0))
        faults.push(`${ref} was disposed while in use`);
  };
  const start = (call, list) => {
    const ref = list[random(list.length)];
    const controller = new AbortController();
    controllers.push(controller);
    const keep = (value) => {
      counts.loaded++;
      if (!value) return;
      for (const part of partsOf(value)) part.addEventListener('dispose', () => disposed.add(part));
      inUse.push({ ref, value, call });
      if (value.isObject3D) probe.draw(value);
    };
    const fail = (error) => (
      counts.failed++,
      /^(ABORTED|NETWORK)$/.test(error.code) || faults.push(`${call} ${ref}: ${error.message}`)
    );
    pending.push(lib[call](ref, { signal: controller.signal }).then(keep, fail));
  };
  const end = ({ ref, value, call }) =>
    (call === 'load' ? lib.unload(ref) : lib.release(value)) || faults.push(`${call} ${ref} held nothing`);

  const actions = [
    () => start('load', refs.loaded),
    () => start('instantiate', refs.copied),
    () => start('prefetch', [...refs.loaded, ...refs.copied]),
    () => controllers.splice(-1 - random(3), 1)[0]?.abort(),
    () => inUse.splice(random(inUse.length), 1).forEach(end),
    () => pause(random(25)),
    () => pause(0),
  ];
  for (let step = 0; step < steps; step++) {
    await actions[random(actions.length)]();
    check();
  }
  if (await Promise.race([Promise.all(pending).then(() => false), pause(20_000).then(() => true)]))
    faults.push('a promise never settled');
  check();
  inUse.splice(0).forEach(end);
  // A prefetch keeps its bytes until it is unloaded. Whatever else were still held would be on the GPU.
  await pause(50);
  const onGpu = { ...probe.renderer.info.memory, programs: probe.renderer.info.programs.length };
  for (const ref of [...refs.loaded, ...refs.copied]) while (lib.unload(ref));
  return { faults, onGpu, counts };
}
