/** The queries, such as tokens, that folders' addresses were given with. */
export class Queries {
  private readonly byFolder = new Map<string, string[]>();

  /** `folder` is `url` without its query, and with a slash at the end. */
  note(folder: string, url: string): void {
    if (url.includes('?')) this.byFolder.set(folder, parametersOf(new URL(url).search));
  }

  /** A URL as it is requested: with the query of the nearest folder that it lies under, or is the pack of. */
  addTo(url: string): string {
    const isUnder = (folder: string): boolean =>
      url.startsWith(folder) || url === `${folder.slice(0, -1)}.prwb`;
    const nearest = [...this.byFolder.keys()].filter(isUnder).sort().pop() ?? '';
    const present = parametersOf(url);
    const lacking = this.byFolder.get(nearest)?.filter((parameter) => !present.includes(parameter));
    return lacking?.length ? url + (url.includes('?') ? '&' : '?') + lacking.join('&') : url;
  }
}

/** Each `name=value` as it is spelled. A signed URL would not survive being encoded again. */
const parametersOf = (url: string): string[] => /\?(.+)/.exec(url)?.[1].split('&') ?? [];
