import { existsSync } from 'node:fs';
import type { Command, Option } from 'commander';

type IsValue = (word: string) => boolean;

const shapes = new WeakMap<Option, IsValue>();

/** Marks a list option whose values are known by their look, as origins are. */
export function withValuesLike(isValue: IsValue, option: Option): Option {
  shapes.set(option, isValue);
  return option;
}

/**
 * An option that takes a list would also swallow the folders after it. This ties each of its values to it, as
 * `--flag=value`, which leaves the other words to the command. The word right after the flag is always a value.
 */
export function separateLists(program: Command, args: readonly string[]): string[] {
  const command = program.commands.find((one) => one.name() === args[0]);
  const words = [...args];
  if (!command) return words;
  const doubtful: { at: number; option: Option }[] = [];
  let hasOperand = false;
  let list: Option | undefined;
  for (let at = 1; at < words.length; at++) {
    const word = words[at];
    if (word === '--') {
      hasOperand ||= at + 1 < words.length;
      break;
    }
    if (word.startsWith('-')) {
      const option = command.options.find(({ long, short }) => word === long || word === short);
      list = option?.variadic && at + 1 < words.length ? option : undefined;
      if (list) words.splice(at, 2, `${list.long}=${words[at + 1]}`);
      else if (option?.required) at++;
    } else if (list) doubtful.push({ at, option: list });
    else hasOperand = true;
  }

  const isName = (word: string): boolean => !/[/\\]|^\.\.?$/.test(word) && (hasOperand || !existsSync(word));
  const values = doubtful.filter(({ at, option }) => (shapes.get(option) ?? isName)(words[at]));
  // The last word is then a misspelt folder, and the error should name it.
  if (!hasOperand && values.length === doubtful.length && command.registeredArguments[0]?.required)
    values.pop();
  for (const { at, option } of values) words[at] = `${option.long}=${words[at]}`;
  return words;
}
