/** A value as JSON that is also valid in older JavaScript, where U+2028 and U+2029 end a line. */
export const literal = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u2028\u2029]/g, (odd) => `\\u${odd.charCodeAt(0).toString(16)}`);
