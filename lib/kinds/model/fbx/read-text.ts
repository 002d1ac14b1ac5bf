import { badFile } from '../../../base/error.js';
import { MAX_DEPTH, record, type FbxRecord, type Value } from './records.js';

export function readText(text: string): FbxRecord {
  // A comment, a string, a record's name, a bare value, or any other sign but a comma.
  const tokens = /;.*|"([^"]*)"|([^\s,{}":;]+)(:?)|[^\s,]/g;
  const open = [record('')];
  let current: FbxRecord | undefined;
  const damaged = (what: string): Error =>
    badFile(`is a damaged FBX file: ${what}.`, { line: text.slice(0, tokens.lastIndex).split('\n').length });
  for (let match; (match = tokens.exec(text));) {
    const [token, quoted, word, colon] = match as (string | undefined)[];
    if (token?.startsWith(';')) continue;
    if (word && colon) open[open.length - 1].children.push((current = record(word)));
    else if (token === '}' && open.length > 1) {
      const closed = open.pop() as FbxRecord;
      if (!foldArray(closed)) throw damaged(`${closed.name} does not have the numbers that it says`);
      current = undefined;
    } else if (current && token === '{') {
      if (open.push(current) > MAX_DEPTH) throw damaged('its records nest too deeply');
      current = undefined;
    } else if (current && quoted !== undefined) current.values.push(quoted.replaceAll('&quot;', '"'));
    else if (current && word) current.values.push(valueOf(word));
    else if (token === '"' || tokens.lastIndex === text.length) throw cutOff();
    else throw damaged(`${token?.slice(0, 20)} is out of place`);
  }
  if (open.length > 1) throw cutOff();
  return open[0];
}

const cutOff = (): Error => badFile('is an FBX file that is cut off.');

function valueOf(word: string): Value {
  if (/^-?\d{16,20}$/.test(word)) return BigInt(word);
  return Number.isNaN(Number(word)) ? word : Number(word);
}

/** An array is written as `Name: *3 { a: 1,2,3 }`. Returns false for one that has another length. */
function foldArray(owner: FbxRecord): boolean {
  const [length] = owner.values;
  if (typeof length !== 'string' || !/^\*\d+$/.test(length)) return true;
  const array = Float64Array.from(owner.children[0]?.values ?? [], Number);
  Object.assign(owner, { values: [array], children: [] });
  return array.length === Number(length.slice(1));
}
