export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** "a, b and 5 more". */
export function firstOf(names: readonly string[], most: number): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest.toLocaleString('en')} more` : '');
}

/** A value as JSON that is also valid in older JavaScript, where U+2028 and U+2029 end a line, and whose U+FEFF our readers keep. */
export const literal = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u2028\u2029\ufeff]/g, (odd) => `\\u${odd.charCodeAt(0).toString(16)}`);

/** A value as JSON that is safe inside a script element, and in any code page. */
export const scriptLiteral = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[<\u007f-\uffff]/g,
    (odd) => `\\u${odd.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
