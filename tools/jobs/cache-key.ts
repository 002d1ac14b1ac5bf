import { createHash, type Hash } from 'node:crypto';

/** A name for plain data, which depends on its content alone. V8's own serialisation also shows how it was made. */
export function cacheKey(value: unknown): string {
  const hash = createHash('sha256');
  hash.update(feed(hash, value, ''));
  return hash.digest('hex').slice(0, 40);
}

/** Text is gathered in `pending` and handed on, because each call into the hash costs more than a short string. */
function feed(hash: Hash, value: unknown, pending: string): string {
  if (typeof value === 'string') return pending + JSON.stringify(value);
  if (typeof value !== 'object' || value === null)
    return `${pending}${Object.is(value, -0) ? '-0' : String(value)};`;
  if (ArrayBuffer.isView(value)) {
    hash
      .update(`${pending}${Object.prototype.toString.call(value)}${value.byteLength}:`)
      .update(value as Uint8Array);
    return '';
  }
  const isList = Symbol.iterator in value;
  let text = `${pending}${isList ? '[' : '{'}`;
  for (const item of isList ? (value as Iterable<unknown>) : Object.entries(value))
    text = feed(hash, item, text);
  return `${text}]`;
}
