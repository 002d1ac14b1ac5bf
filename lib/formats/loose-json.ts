import JSON5 from 'json5';
import { badFile, messageOf } from '../base/error.js';

/** With comments, trailing commas and bare keys. An error shows the line at fault. */
export function parseLoosely(text: string): unknown {
  try {
    return JSON5.parse(text);
  } catch (cause) {
    const { lineNumber: line, columnNumber: column } = cause as { lineNumber: number; columnNumber: number };
    const fault = messageOf(cause).replace(/^JSON5: | at \d+:\d+$/g, '');
    const source = text.split('\n', line)[line - 1] ?? '';
    const excerpt = source.slice(Math.max(column - 60, 0), column + 60).trim();
    throw badFile(`is not valid JSON: ${fault} at line ${line}, column ${column}: ${excerpt}`, {
      cause,
      line,
    });
  }
}
