import { WALK_BYTES } from '../suites/streaming.js';
import { atLeast, atMost } from './limits.js';

/** At 60 frames a second, one survey of the scene in 150 ms is shared by this many frames. */
const FRAMES_A_SURVEY = 9;

/** Pictures this close differ by less than one step of 255, on average. */
const SAME_PICTURE_DB = 48;

/** `[head, key, unit, digits]` */
export const STREAMING_COLUMNS = [
  ['kB sent', 'bytes', 1000],
  ['Of that, code', 'codeBytes', 1000],
  ['Requests', 'requests'],
  ['20 Mbit/s + 40 ms, ms', 'ms'],
  ['PSNR, dB', 'psnr', 1, 1],
  ['Triangles drawn', 'triangles'],
  ['GPU, MB', 'gpuBytes', 1e6, 1],
  ['GPU at most, MB', 'peakGpuBytes', 1e6, 1],
];

function walkTargets(street) {
  const stops = Object.keys(street).filter((row) => row.startsWith('stop'));
  const over = (pick, key) => (stops.length > 0 ? pick(...stops.map((row) => street[row][key])) : NaN);
  return [
    ['the walk: most GPU memory, MB', over(Math.max, 'peakGpuBytes') / 1e6, atMost(WALK_BYTES / 1e6)],
    ['the walk: worst stop, dB', over(Math.min, 'psnr'), atLeast(28)],
    ['the walk: most requests while standing still', over(Math.max, 'stillRequests'), atMost(0)],
  ];
}

function streetTargets(street) {
  const { first = {}, settled = {}, peer = {} } = street;
  const { updateMs, surveyMs, renderMs } = settled;
  return [
    ["first picture ÷ the peer's time", first.ms / peer.ms, atMost(0.1)],
    ['first picture, dB', first.psnr, atLeast(22)],
    ["settled ÷ the peer's bytes", settled.bytes / peer.bytes, atMost(0.15)],
    ['settled, dB', settled.psnr, atLeast(33)],
    ['settled, most GPU memory, MB', settled.peakGpuBytes / 1e6, atMost(100)],
    ...walkTargets(street),
    ['`update` and its surveys ÷ `render`', (updateMs + surveyMs / FRAMES_A_SURVEY) / renderMs, atMost(0.25)],
    ["longest task's CPU time, ms", settled.taskCpuMs, atMost(16)],
    ["first build ÷ the peer's time", first.buildMs / peer.buildMs, atMost(1)],
    ['first build, peak memory, MB', first.buildBytes / 1e6, atMost(2000)],
  ];
}

const wholeTargets = ({ whole = {}, unstreamed = {} }) => [
  ['an app that does not stream ÷ the unstreamed pack: bytes', whole.bytes / unstreamed.bytes, atMost(1.05)],
  ['an app that does not stream: bytes of streaming code', whole.streamingCodeBytes, atMost(0)],
];

/** Rows of `[title, value, limit]`. */
export function streamingTargets({ street = {}, venus = {}, props = {} } = {}) {
  return Object.entries({
    'The street': streetTargets(street),
    Venus: [
      ['first picture, kB without code', (venus.first?.bytes - venus.first?.codeBytes) / 1000, atMost(100)],
      [
        "from close up, dB against the unstreamed pack's picture",
        venus.close?.packPsnr,
        atLeast(SAME_PICTURE_DB),
      ],
      ...wholeTargets(venus),
    ],
    'Ten props': [
      ["first picture ÷ the peer's time", props.first?.ms / props.peer?.ms, atMost(0.2)],
      ["settled ÷ the peer's bytes", props.settled?.bytes / props.peer?.bytes, atMost(0.3)],
      ...wholeTargets(props),
    ],
  }).flatMap(([scene, rows]) => rows.map(([title, ...rest]) => [`${scene}, streamed: ${title}`, ...rest]));
}
