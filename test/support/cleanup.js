const pending = [];

/** Runs when the current test ends, last in first out. */
export const afterTest = (cleanup) => void pending.push(cleanup);

export async function cleanUp() {
  while (pending.length > 0) await pending.pop()();
}
