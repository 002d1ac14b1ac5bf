/** An id has 64 bits, which a number cannot hold. */
export type Value = number | bigint | string | Uint8Array | Float64Array;

/** Both forms of FBX are a tree of these. */
export interface FbxRecord {
  name: string;
  values: Value[];
  children: FbxRecord[];
}

/** Real files nest about five deep. */
export const MAX_DEPTH = 64;

export const record = (name: string, values: Value[] = [], children: FbxRecord[] = []): FbxRecord => ({
  name,
  values,
  children,
});

export const childOf = (parent: FbxRecord | undefined, name: string): FbxRecord | undefined =>
  parent?.children.find((child) => child.name === name);

export function textOf(parent: FbxRecord | undefined, name: string): string {
  const value = childOf(parent, name)?.values[0];
  return typeof value === 'string' ? value : '';
}

export function arrayOf(parent: FbxRecord | undefined, name: string): Float64Array {
  const value = childOf(parent, name)?.values[0];
  return value instanceof Float64Array ? value : new Float64Array();
}

export function setChild(parent: FbxRecord, name: string, value: Value): void {
  parent.children = [...parent.children.filter((child) => child.name !== name), record(name, [value])];
}

/** A property's values are its name, two types, flags, and then its value. */
export function propertyValues(owner: FbxRecord | undefined, name: string): Value[] {
  const property = childOf(owner, 'Properties70')?.children.find(({ values }) => values[0] === name);
  return property?.values.slice(4) ?? [];
}

export const numberProperty = (owner: FbxRecord | undefined, name: string, usual: number): number =>
  Number(propertyValues(owner, name)[0] ?? usual);
