function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function summarise(samples) {
  const medians = Object.keys(samples[0]).map((key) => [key, median(samples.map((sample) => sample[key]))]);
  return { ...Object.fromEntries(medians), samples };
}

/**
 * Samples every route on every network in each round, and gives `{ [route]: { [network]: medians } }`.
 * A route that fails is dropped, with its reason put in `failures`.
 */
export async function runRounds(bench, routes, { networks, rounds, timeOnly, failures }) {
  const trials = networks.flatMap((network) =>
    routes
      .filter((route) => route.networks?.includes(network) ?? true)
      .map((route) => ({ route, network, samples: [] })),
  );
  if (trials.length === 0) return {};
  // The first page of a browser, and the server's first responses, are slower than the rest.
  await bench.time(trials.at(-1).route, trials.at(-1).network).catch(() => {});

  for (let round = 0; round < rounds; round++) {
    console.error(`  round ${round + 1} of ${rounds}`);
    // Each round starts one further on, so that no route always runs first.
    const first = round % trials.length;
    for (const { route, network, samples } of [...trials.slice(first), ...trials.slice(0, first)]) {
      if (failures[route.id] || (route.oneRound && round > 0)) continue;
      try {
        samples.push({
          ...(await bench.time(route, network)),
          ...(!timeOnly && !route.timeOnly && route.expected && (await bench.weigh(route, network))),
          ...route.timeTools?.(),
        });
      } catch (error) {
        failures[route.id] = error.message;
      }
    }
  }

  const results = {};
  for (const { route, network, samples } of trials)
    if (!failures[route.id]) (results[route.id] ??= {})[network] = summarise(samples);
  return results;
}
