import { readFileSync, readdirSync } from 'node:fs';
import { expect } from 'chai';
import { mismatch } from './corpus.js';

const MODEL = /\.(obj|gltf|glb|dae|stl|ply|prwm|fbx|json)$/i;

async function describeAll([refs, exactly]) {
  const { describeDeeply, posesOf } = await import('/support/describe-deeply.js');
  const described = [];
  for (const ref of refs) {
    warnings.length = 0;
    const object = await lib.load(ref).catch((error) => error.code);
    described.push({
      lines: {
        ...describeDeeply(object, exactly),
        warnings: warnings
          .map(({ message }) => message)
          .sort()
          .join('\n'),
      },
      poses: !exactly && object.isObject3D ? posesOf(object) : [],
      failed: typeof object === 'string',
    });
    lib.unload(ref);
  }
  return JSON.stringify(described);
}

function differencesOf(loose, packed) {
  const paths = Object.keys({ ...loose.lines, ...packed.lines });
  const different = paths.filter((path) => loose.lines[path] !== packed.lines[path]);
  const brief = (text) => String(text).slice(0, 200);
  return [
    ...different
      .slice(0, 3)
      .map((path) => `${path}: ${brief(loose.lines[path])} | ${brief(packed.lines[path])}`),
    ...loose.poses.flatMap((pose, at) => (pose.area > 0 && mismatch(packed.poses[at], pose, 0.003)) || []),
  ];
}

/**
 * Packs the site's `a.bundle` with these flags, or builds it if one is `--split`, and compares each of its models with
 * what the folder gives. Resolves to the command's output, and the references that fail from both.
 */
export async function expectSameAsFolder(site, flags = [], kinds = ['object', 'mesh']) {
  const isSplit = flags.includes('--split');
  const output = await site.run(
    ...(isSplit ? ['build', '--out', 'bundles/out'] : ['pack']),
    'bundles/a.bundle',
    ...flags,
  );
  const packs = isSplit
    ? { baseUrl: '../bundles/out', ...JSON.parse(readFileSync(site.path('bundles/out/bundles.json'))) }
    : { packed: true };
  await site.run('index', 'bundles/a.bundle');
  const paths = readdirSync(site.path('bundles/a.bundle'), { recursive: true }).filter((path) =>
    MODEL.test(path),
  );
  const refs = paths.sort().flatMap((path) => kinds.map((kind) => `${kind}!a.bundle/${path}`));
  const described = [];
  for (const options of [{}, packs]) {
    const page = await site.open(options);
    // Held open, as it is by an app that has loaded anything from it. Each load must find its own pieces.
    if (!isSplit) await page.evaluate((ref) => lib.prefetch(ref).catch(() => {}), 'bundle!a.bundle');
    described.push(JSON.parse(await page.evaluate(describeAll, [refs, flags.length === Number(isSplit)])));
  }
  const [loose, packed] = described;
  const differences = refs.flatMap((ref, at) =>
    differencesOf(loose[at], packed[at]).map((text) => `${ref} ${text}`),
  );
  expect(differences.join('\n')).to.equal('');
  return { output, failures: refs.filter((_, at) => packed[at].failed) };
}
