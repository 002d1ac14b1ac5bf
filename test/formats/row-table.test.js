import { expect } from 'chai';
import fc from 'fast-check';
import { RowTable } from '../../lib/formats/row-table.js';

describe('a table of rows', () => {
  it('numbers rows as a Map of their texts does', () => {
    const integer = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.integer());
    const rows = fc.array(fc.tuple(integer, integer), { maxLength: 300, size: 'max' });
    fc.assert(
      fc.property(rows, (list) => {
        const source = Int32Array.from(list.flat());
        const [table, map] = [new RowTable(2), new Map()];
        list.forEach((row, at) => {
          expect(table.find(source, 2 * at)).to.equal(map.get(row.join()) ?? -1);
          if (!map.has(row.join())) map.set(row.join(), map.size);
          expect(table.add(source, 2 * at)).to.equal(map.get(row.join()));
        });
      }),
      { seed: 1, numRuns: 30 },
    );
  });
});
