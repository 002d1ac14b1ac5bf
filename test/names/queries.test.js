import { expect } from 'chai';
import { Queries } from '../../lib/locate/queries.ts';

const FOLDER = 'https://host.test/bundles/';

function requested(query, url) {
  const queries = new Queries();
  queries.note(FOLDER, `${FOLDER}?${query}`);
  return queries.addTo(FOLDER + url).slice(FOLDER.length);
}

describe("The query of a folder's address", () => {
  it('is sent even where the rest of the URL happens to contain its text', () => {
    expect(requested('v=1', 'a.png?v=1f00d')).to.equal('a.png?v=1f00d&v=1');
    expect(requested('png', 'a.png')).to.equal('a.png?png');
    expect(requested('sig=1', 'a.png?hmacsig=1')).to.equal('a.png?hmacsig=1&sig=1');
  });

  it('is not repeated, in whole or in part, and keeps its spelling', () => {
    expect(requested('a=%2F&b=2', 'x.prwb?b=2&a=%2F')).to.equal('x.prwb?b=2&a=%2F');
    expect(requested('a=%2F&b=2', 'x.prwb?b=2')).to.equal('x.prwb?b=2&a=%2F');
  });
});
