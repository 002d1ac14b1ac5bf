import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, Site } from '../support/site.js';
import { differing, draw, drawWithout, visit } from './example.js';

/** The app's folder, as `npm start` leaves it. */
const walkSite = () =>
  new Site()
    .copy(join(ROOT, 'examples/walk'), 'examples/walk')
    .copy(join(ROOT, 'dist/amd'), 'examples/walk/vendor/three-bundles')
    .write({
      'examples/walk/vendor/require.js': readFileSync(join(ROOT, 'node_modules/requirejs/require.js')),
    });

/** Runs in the page. */
function describeFox() {
  const { Animator, scriptsOf } = requirejs('three-bundles/scripts');
  const fox = window.app.scene.getObjectByName('wanderer');
  return {
    clip: scriptsOf(fox).get(Animator).clip,
    thigh: fox.getObjectByName('thighl').rotation.x,
    place: fox.position.toArray(),
    hand: fox.getObjectByName('lantern').parent.name,
  };
}

describe('the walk example', () => {
  it('has a fresh index', () => walkSite().run('index', '--check', 'examples/walk/bundles'));

  it('shows a fox that walks with a lantern, and then rests', async () => {
    const site = walkSite();
    // A quarter of the way through the clip's 0.9 s, the left leg is at the front of its 0.55 rad swing.
    const page = await visit(site, 'walk/index.html?time=0.225');
    expect(await page.locator('[role=alert]').allTextContents()).to.deep.equal([]);
    await page.evaluate(() => void (window.app = requirejs('app')));

    const walking = await page.evaluate(describeFox);
    expect(walking).to.include({ clip: 'Walk', hand: 'handr' });
    expect(walking.thigh).to.be.closeTo(-0.55, 0.02);
    expect(differing(await draw(page), await drawWithout(page, 'Body', 'visible')).length).to.be.above(100);

    const joined = await page.evaluate(() =>
      window.app.scene.children.flatMap((one) => one.placements?.length ?? []),
    );
    expect(joined, 'the post and two rails of 24 lengths of fence').to.deep.equal([72]);

    await page.evaluate(() => [6, 1].forEach(window.app.step));
    const resting = await page.evaluate(describeFox);
    expect(resting.clip).to.equal('Idle');
    expect(resting.thigh).to.be.closeTo(0, 0.02);
    expect(resting.place[0]).to.be.above(walking.place[0] + 3);
    expect(page.complaints).to.deep.equal([]);
  });
});
