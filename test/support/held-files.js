/**
 * The bytes of these files that a page still has in memory, once nothing more can be collected. A buffer is taken for
 * a file when it has just that file's length. `session` speaks the DevTools protocol with the page.
 */
export async function heldFileBytes(session, files) {
  const lengths = new Set(Array.from(files, ({ length }) => length));
  const chunks = [];
  const collect = ({ chunk }) => chunks.push(chunk);
  session.on('HeapProfiler.addHeapSnapshotChunk', collect);
  await session.send('HeapProfiler.takeHeapSnapshot');
  session.off('HeapProfiler.addHeapSnapshotChunk', collect);

  const { snapshot, nodes, strings } = JSON.parse(chunks.join(''));
  const fields = snapshot.meta.node_fields;
  const [name, size] = ['name', 'self_size'].map((field) => fields.indexOf(field));
  let held = 0;
  for (let at = 0; at < nodes.length; at += fields.length)
    if (strings[nodes[at + name]].endsWith('JSArrayBufferData') && lengths.has(nodes[at + size]))
      held += nodes[at + size];
  return held;
}
