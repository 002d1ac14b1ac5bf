import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';

/** A pack under test/fixtures, read by the table in docs/pack-format.md and none of the library's code. */
export const storedEntries = (fixture) =>
  storedEntriesOf(readFileSync(new URL(`../../fixtures/${fixture}`, import.meta.url)));

export function storedEntriesOf(stored) {
  const pack = stored[0] === 0x1f ? gunzipSync(stored) : stored;
  let at = 8;
  const text = () => pack.toString('utf8', at, (at = pack.indexOf(0, at) + 1) - 1);
  const number = () => pack.readUInt32LE((at += 4) - 4);
  return Array.from({ length: pack.readUIntLE(5, 3) }, () => {
    const [id, [type], start, length] = [text(), text().split(';'), number(), number()];
    return { id, type, start, content: new Uint8Array(pack.subarray(start, start + length)) };
  });
}

/** What each entry of a type decodes to, by its id. `decode` gives a list, with a value for each entry of a range. */
export async function decodeStored(fixture, type, decode) {
  const ranges = new Map();
  for (const entry of storedEntries(fixture))
    if (entry.type === type) ranges.set(entry.start, [...(ranges.get(entry.start) ?? []), entry]);
  const decoded = {};
  for (const entries of ranges.values()) {
    const values = await decode(entries[0].content);
    expect(values, `the range of ${entries[0].id}`).to.have.length(entries.length);
    entries.forEach(({ id }, at) => (decoded[id] = values[at]));
  }
  return decoded;
}

const sha256 = (data) => createHash('sha256').update(data).digest('hex').slice(0, 16);

/** Takes in each array's type and every bit of it. The order of keys and undefined members make no difference. */
export const hashOf = (decoded) =>
  sha256(
    JSON.stringify(decoded, (_, value) => {
      if (ArrayBuffer.isView(value)) return `${value.constructor.name} ${sha256(value)}`;
      if (value?.constructor !== Object) return value;
      return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
    }),
  );

/** Adds a test for each fixture in `hashes`: its entries of this type decode to that hash. */
export function pinStored(type, decode, hashes) {
  for (const [fixture, hash] of Object.entries(hashes)) {
    it(`${type} in ${fixture} decodes as it did when it was written`, async () => {
      const decoded = await decodeStored(fixture, type, decode);
      expect(Object.keys(decoded), `entries of type ${type}`).not.to.have.length(0);
      expect(hashOf(decoded)).to.equal(hash);
    });
  }
}
