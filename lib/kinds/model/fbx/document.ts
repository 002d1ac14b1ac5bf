import { BundleError, badFile, overLimit } from '../../../base/error.js';
import type { Limits } from '../../../base/limits.js';
import type { Warn } from '../../../base/warning.js';
import { ascii, decodeText, describeContent, type Bytes } from '../../../formats/text.js';
import { BINARY_START, readBinary } from './read-binary.js';
import { readText } from './read-text.js';
import { childOf, record, type FbxRecord } from './records.js';

export interface Link {
  child: FbxObject;
  parent: FbxObject;
  /** The parent's property that the child drives. */
  property?: string;
}

export interface FbxObject extends FbxRecord {
  label: string;
  /** What sort of its class it is: a `Model` may be a `Mesh`, a `Light` and so on. */
  sort: string;
  inputs: Link[];
  outputs: Link[];
}

/** A file's objects, and how they are connected. */
export class FbxDocument {
  readonly objects = new Set<FbxObject>();
  readonly settings?: FbxRecord;

  constructor(bytes: Bytes, limits: Limits, warn?: Warn) {
    const root = readRecords(bytes, limits, warn);
    const [objects, connections] = [childOf(root, 'Objects'), childOf(root, 'Connections')];
    if (!objects || !connections)
      throw badFile(`is an FBX file that is cut off before its ${objects ? 'connections' : 'objects'}.`);
    if (objects.children.length > limits.entries)
      throw overLimit(`has ${objects.children.length} objects`, 'entries', limits.entries);
    this.settings = childOf(root, 'GlobalSettings');
    const byId = new Map(objects.children.map((one) => [String(one.values[0]), this.add(one)]));
    for (const { values } of connections.children) {
      const [child, parent] = [byId.get(String(values[1])), byId.get(String(values[2]))];
      if (child && parent) this.link({ child, parent, property: values[3]?.toString() });
    }
  }

  add(source: FbxRecord): FbxObject {
    const [, label = '', sort = ''] = source.values.slice(0, 3).map(String);
    const object = { ...source, label: label.replace(/^\w+::/, ''), sort, inputs: [], outputs: [] };
    this.objects.add(object);
    return object;
  }

  link(link: Link): void {
    link.parent.inputs.push(link);
    link.child.outputs.push(link);
  }

  unlink(link: Link): void {
    link.parent.inputs = link.parent.inputs.filter((other) => other !== link);
    link.child.outputs = link.child.outputs.filter((other) => other !== link);
  }

  remove(object: FbxObject): void {
    for (const link of [...object.inputs, ...object.outputs]) this.unlink(link);
    this.objects.delete(object);
  }

  all(name: string, sort?: string): FbxObject[] {
    return [...this.objects].filter((one) => one.name === name && (!sort || one.sort === sort));
  }

  /** With small ids, as FBXLoader rounds large ones, and with no object that it would find no connection for. */
  toRecords(): FbxRecord[] {
    const kept = [...this.objects].filter(
      ({ name, inputs, outputs }) => /^(Model|Pose)$/.test(name) || inputs.length + outputs.length > 0,
    );
    const ids = new Map(kept.map((object, at) => [object, at + 1]));
    const newIds = new Map(kept.map(({ values }, at) => [String(values[0]), at + 1]));
    const idOf = (object: FbxObject): number => ids.get(object) ?? 0;
    for (const pose of this.all('Pose')) {
      for (const node of pose.children.flatMap((entry) => childOf(entry, 'Node') ?? []))
        node.values = [newIds.get(String(node.values[0])) ?? 0];
    }
    const links = kept.flatMap((object) => [
      ...(object.name === 'Model' ? [['OO', idOf(object), 0]] : []),
      ...object.inputs.map(({ child, property }) =>
        property ? ['OP', idOf(child), idOf(object), property] : ['OO', idOf(child), idOf(object)],
      ),
    ]);
    return [
      record(
        'Objects',
        [],
        kept.map((one) => record(one.name, [idOf(one), one.label, one.sort], one.children)),
      ),
      record(
        'Connections',
        [],
        [['OO', 0, -1], ...links].map((values) => record('C', values)),
      ),
    ];
  }
}

export const inputsOf = (object: FbxObject, name: string): FbxObject[] =>
  object.inputs.map(({ child }) => child).filter((child) => child.name === name);

export const ownersOf = (object: FbxObject, name: string): FbxObject[] =>
  object.outputs.map(({ parent }) => parent).filter((parent) => parent.name === name);

function readRecords(bytes: Bytes, limits: Limits, warn?: Warn): FbxRecord {
  if (ascii(bytes, 0, BINARY_START.length) === BINARY_START) {
    const { version, root } = readBinary(bytes, limits);
    checkVersion(version);
    return root;
  }
  const text = decodeText(bytes, warn);
  const version = /\bFBXVersion:\s*(\d+)/.exec(text)?.[1];
  if (!version) throw badFile(`is not an FBX file. ${describeContent(bytes)}`);
  checkVersion(Number(version));
  return readText(text);
}

function checkVersion(version: number): void {
  if (version >= 7000) return;
  throw new BundleError(
    'UNSUPPORTED',
    `is FBX ${version / 1000}, and only FBX 7 is read. Export it again as FBX 2011 or later, or as glTF.`,
  );
}
