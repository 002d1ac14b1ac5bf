/** A root and all under it, parents first. */
export function nodesOf<Node>(root: { traverse(visit: (node: Node) => void): void }): Node[] {
  const nodes: Node[] = [];
  root.traverse((node) => nodes.push(node));
  return nodes;
}
