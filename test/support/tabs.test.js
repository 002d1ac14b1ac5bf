import { expect } from 'chai';
import { cleanUp } from './cleanup.js';
import { startServer } from './server.js';
import { borrowPage } from './tabs.js';

describe('A page that tests share', () => {
  it('has no cache, stored data, listener or route of the test before', async () => {
    const server = await startServer({});
    server.intercept = ({ response }) =>
      response.writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'max-age=999' }).end('Served');
    const visit = async (page) => {
      await page.goto(server.origin);
      return page.evaluate(async () => {
        const found = [localStorage.length, sessionStorage.length, document.cookie, window.name];
        localStorage.mark = sessionStorage.mark = document.cookie = window.name = 'a=1';
        console.log('Visited');
        return [...found, await (await fetch('/kept')).text()];
      });
    };
    try {
      const first = await borrowPage();
      let heard = 0;
      first.on('console', () => heard++);
      await visit(first);
      await cleanUp();
      const second = await borrowPage();
      expect(second === first).to.equal(true);
      expect(await visit(second)).to.deep.equal([0, 0, '', '', 'Served']);
      expect([heard, server.requested('/kept').length]).to.deep.equal([1, 2]);
      await second.route('**/kept', (route) => route.fulfill({ body: 'Routed' }));
      await cleanUp();
      expect(await visit(await borrowPage())).to.include('Served');
    } finally {
      await server.close();
    }
  });

  it('fails the test that leaves an uncaught error in it', async () => {
    const page = await borrowPage();
    await page.evaluate(() => reportError(new Error('Stray')));
    const failure = await cleanUp().catch((error) => error);
    expect(failure?.actual).to.deep.equal(['Stray']);
  });
});
