/** The value of a key, which `make` gives the first time. */
export function remembered<Key, Value>(
  known: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  make: () => Value,
): Value {
  let value = known.get(key);
  if (value === undefined) known.set(key, (value = make()));
  return value;
}

/** A root and all under it, parents first. */
export function nodesOf<Node>(root: { traverse(visit: (node: Node) => void): void }): Node[] {
  const nodes: Node[] = [];
  root.traverse((node) => nodes.push(node));
  return nodes;
}
