/** A value as JSON that is also valid in older JavaScript, where U+2028 and U+2029 end a line, and whose U+FEFF our readers keep. */
export const literal = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u2028\u2029\ufeff]/g, (odd) => `\\u${odd.charCodeAt(0).toString(16)}`);

/** A value as JSON that is safe inside a script element, and in any code page. */
export const scriptLiteral = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[<\u007f-\uffff]/g,
    (odd) => `\\u${odd.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
