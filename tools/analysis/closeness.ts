/** Sorts bundles by how much their address has in common with `from`. The closest is last, and equals keep their order. */
export function byCloseness<T extends { url: string }>(from: string, bundles: readonly T[]): T[] {
  const sharedLength = ({ url }: T): number => {
    let length = 0;
    while (length < url.length && url[length] === from[length]) length++;
    return length;
  };
  return [...bundles].sort((a, b) => sharedLength(a) - sharedLength(b));
}
