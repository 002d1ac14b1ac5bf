import { PEERS, PEERS_WITHOUT_AVIF } from '../suites/assets.js';
import { atLeast, atMost, least } from './limits.js';

const BYTES = { characters: 0.5, dense: 1 };
const TIME = { dense: 1 };
const WITH_PREVIEWS = ['helmet', 'chair'];

/** Rows of `[title, value, limit]` for one asset. `figure(route, key, network)` reads a figure of its suite. */
export function assetTargets(asset, figure) {
  const fewest = least(PEERS_WITHOUT_AVIF.map((peer) => figure(peer, 'bytes')));
  const smallest = PEERS_WITHOUT_AVIF.find((peer) => figure(peer, 'bytes') === fewest);
  const quickest = least(PEERS.map((peer) => figure(peer, 'ms', '20mbit')));
  const [bytes, psnr] = [figure('optimised', 'bytes'), figure('optimised', 'psnr')];
  const drawn = PEERS.filter((peer) => figure(peer, 'psnr') !== undefined);
  const better = drawn.filter((peer) => figure(peer, 'bytes') < bytes && figure(peer, 'psnr') > psnr);
  // Judged to three places: the two smallest mipmaps each fill a whole 4 × 4 block, which adds a few bytes.
  const gpuShare = figure('ktx2', 'gpuBytes') / figure('source', 'gpuBytes');

  const previews = [
    [
      "first picture ÷ the quickest peer's whole load",
      figure('previews', 'ms', '20mbit') / quickest,
      atMost(0.5),
    ],
    ["first picture's PSNR, dB", figure('previews', 'psnr'), atLeast(24)],
  ];
  return [
    [`bytes ÷ the smallest peer without AVIF (${smallest})`, bytes / fewest, atMost(BYTES[asset] ?? 0.8)],
    ["PSNR above that peer's, dB", psnr - figure(smallest, 'psnr'), atLeast(0)],
    [
      'peers with fewer bytes and a better picture',
      psnr && drawn.length > 0 ? better.length : NaN,
      atMost(0),
    ],
    [
      "time at 20 Mbit/s ÷ the quickest peer's",
      figure('optimised', 'ms', '20mbit') / quickest,
      atMost(TIME[asset] ?? 0.9),
    ],
    ["GPU memory with KTX2 ÷ the source's", Number(gpuShare.toFixed(3)), atMost(0.25)],
    ...(WITH_PREVIEWS.includes(asset) ? previews : []),
  ].map(([title, ...rest]) => [`${asset}: ${title}`, ...rest]);
}
