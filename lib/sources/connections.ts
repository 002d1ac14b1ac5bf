/** The protocol of each origin that the page has heard from. */
const protocols = new Map<string, string | undefined>();

/** Whether a host speaks HTTP/1, to which a browser opens six connections and no more. */
export function hasFewConnections(url: string): boolean {
  if (!url.startsWith('https:')) return url.startsWith('http:');
  const origin = url.slice(0, url.indexOf('/', 'https://'.length) + 1);
  if (protocols.get(origin) === undefined) {
    const timings = performance.getEntriesByType('resource') as PerformanceResourceTiming[];
    protocols.set(origin, timings.find(({ name }) => name.startsWith(origin))?.nextHopProtocol);
  }
  return protocols.get(origin)?.startsWith('http/1') ?? false;
}
