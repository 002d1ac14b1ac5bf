const TRACED = ['disabled-by-default-devtools.timeline', 'blink.user_timing'];

/** The JS heap and its ArrayBuffers' backing stores, in bytes, once nothing more can be collected. */
export async function heapSize(tab) {
  // Backing stores are freed by a sweep that only the next collection waits for.
  for (let pass = 0; pass < 3; pass++) await tab.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await tab.send('Runtime.getHeapUsage');
  if (backingStorageSize === undefined) throw new Error('This browser is too old to report backing stores.');
  return usedSize + backingStorageSize;
}

/**
 * Traces `load`, and gives the longest main-thread task between the page's two marks: by the clock, and by CPU time,
 * which a busy machine does not stretch.
 */
export async function longestTask(tab, load) {
  const events = [];
  tab.on('Tracing.dataCollected', ({ value }) => events.push(...value));
  await tab.send('Tracing.start', { traceConfig: { includedCategories: TRACED, excludedCategories: ['*'] } });
  try {
    await load();
  } finally {
    await Promise.all([tab.next('Tracing.tracingComplete'), tab.send('Tracing.end')]);
  }
  const [start, ready] = ['bench-start', 'bench-ready'].map((mark) =>
    events.find(({ name }) => name === mark),
  );
  const tasks = events
    .filter(({ name, pid, tid }) => name === 'RunTask' && pid === start.pid && tid === start.tid)
    .filter(({ ts, dur }) => ts <= ready.ts && ts + dur >= start.ts);
  if (tasks.length === 0) throw new Error('The trace holds no main-thread task.');
  const longest = (key) => tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000;
  return { taskMs: longest('dur'), taskCpuMs: longest('tdur') };
}

/** Profiles `load`, and gives `{ place, ms }` for each sample: the function running, and for how long. */
export async function cpuSamples(tab, load) {
  await tab.send('Profiler.enable');
  await tab.send('Profiler.setSamplingInterval', { interval: 200 });
  await tab.send('Profiler.start');
  await load();
  const { nodes, samples, timeDeltas } = (await tab.send('Profiler.stop')).profile;
  const places = new Map(
    nodes.map(({ id, callFrame: { functionName, url, lineNumber } }) => [
      id,
      (functionName || '(anonymous)') + (url && ` ${url.split('/').pop()}:${lineNumber + 1}`),
    ]),
  );
  return samples.map((id, at) => ({ place: places.get(id), ms: (timeDeltas[at + 1] ?? 0) / 1000 }));
}
