import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { restoreWav } from '../../lib/formats/sound/trim.js';
import { readWav } from '../../lib/formats/sound/wav.js';
import { optimizeSound } from '../../tools/steps/sounds/optimize-sound.js';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { seededRandom } from '../support/faults.js';
import { fixture } from '../support/samples.js';
import { ROOT, Site } from '../support/site.js';
import { SplitSite } from '../support/split-site.js';
import { runTool } from '../support/tools.js';
import { chord, loop, wav } from '../support/wav.js';

const STEREO = loop({ length: 20_011, channels: 2 });
const optimize = (bytes) => optimizeSound({ bytes, tolerance: 1 });

/** Runs in the page. How `sound!` from the pack differs from the loose file. */
async function difference(name) {
  const [loose, packed] = await Promise.all(
    ['/loose', 'a.bundle'].map((at) => lib.load(`sound!${at}/${name}`)),
  );
  lib.unload(`sound!a.bundle/${name}`);
  const shapes = [loose, packed].map(({ length, numberOfChannels }) => [length, numberOfChannels]);
  let [seam, noise, power] = [0, 0, 0];
  for (let channel = 0; channel < loose.numberOfChannels; channel++) {
    const [a, b] = [loose, packed].map((sound) => sound.getChannelData(channel));
    seam = Math.max(seam, Math.abs(a[0] - b[0]), Math.abs(a.at(-1) - b.at(-1)));
    a.forEach((sample, at) => ((noise += (sample - b[at]) ** 2), (power += sample ** 2)));
  }
  return { shapes, seam, decibels: 10 * Math.log10(power / noise) };
}

describe('Optimised sounds', () => {
  it('arrive with the same channels, length, level and seam, whatever a decoder adds, and play in an element', async () => {
    const random = seededRandom(1);
    const sounds = {
      'stereo.wav': STEREO,
      'deep.wav': loop({ length: 9001, rate: 48_000, bits: 24 }),
      'fast.wav': loop({ length: 20_011, rate: 96_000, bits: 32, format: 3 }),
      'slow.wav': loop({ length: 4001, rate: 8000 }),
    };
    const long = wav(() => random() - 0.5, { length: 141_120, channels: 2 });
    const site = await SplitSite.of({ ...sounds, 'long.wav': long }, ['--optimize', '--split', '--gzip']);
    expect(site.output).to.match(/sounds +[\d.]+ kB +[\d.]+ kB/);
    const page = await site.write(sounds, 'loose').visit();
    // Chromium's own delay, that of a decoder which drops the codec's, and one that adds a frame.
    for (const shift of [0, -1105, 1152]) {
      await page.evaluate((shift) => {
        const { decodeAudioData } = BaseAudioContext.prototype;
        OfflineAudioContext.prototype.decodeAudioData = async function (bytes) {
          const isMp3 = new Uint8Array(bytes)[0] === 0xff;
          const sound = await decodeAudioData.call(this, bytes);
          if (!isMp3) return sound;
          const moved = this.createBuffer(sound.numberOfChannels, sound.length + shift, sound.sampleRate);
          for (let at = 0; at < sound.numberOfChannels; at++)
            moved.copyToChannel(
              sound.getChannelData(at).subarray(Math.max(0, -shift)),
              at,
              Math.max(0, shift),
            );
          return moved;
        };
      }, shift);
      for (const name of Object.keys(sounds)) {
        const { shapes, seam, decibels } = await page.evaluate(difference, name);
        expect(shapes[1], name).to.deep.equal(shapes[0]);
        expect(seam, name).to.be.below(0.001);
        // A shift of one sample, or a level that is 5% off, leaves under 30 dB.
        expect(decibels, `${name}, moved by ${shift}`).to.be.within(38, 100);
      }
    }

    const [small, large] = await page.evaluate(() =>
      Promise.all(
        ['stereo', 'long'].map(async (name) => {
          const audio = new Audio(await lib.url(`sound!a.bundle/${name}.wav`));
          await new Promise((resolve, reject) =>
            Object.assign(audio, { oncanplay: resolve, onerror: reject }),
          );
          return { src: audio.src, duration: audio.duration };
        }),
      ),
    );
    expect(small.src).to.match(/^blob:/);
    expect(small.duration).to.be.closeTo(20_011 / 44_100, 0.15);
    expect(large.src).to.match(/pieces\/\w+\.mp3$/);
    expect(large.duration).to.be.closeTo(3.2, 0.15);
  });

  it('follow the settings, and leave alone what is compressed, tiny or unreadable', async () => {
    const names = ['medium', 'low', 'high', 'kept', 'lossless'];
    const site = new Site().write(
      {
        ...Object.fromEntries(names.map((name) => [`${name}.wav`, STEREO])),
        'tone.mp3': fixture('tone.mp3'),
        'silent.wav': wav(() => 0, { length: 20_000 }),
        'cut.wav': STEREO.subarray(0, 9000),
      },
      'a.bundle',
    );
    const files = {
      'low.wav': { quality: 'low' },
      'high.wav': { quality: 'high' },
      'kept.wav': { sounds: 'keep' },
      'lossless.wav': { optimize: false },
    };
    site.write({ 'three-bundles.json': JSON.stringify({ files }) });
    const pack = async (...flags) => {
      const { output } = await runTool(site.root, ['pack', 'a.bundle', ...flags]);
      const entries = storedEntriesOf(readFileSync(site.path('a.bundle.prwb')));
      return { output, encoded: entries.filter(({ type }) => type.startsWith('as-mp3')) };
    };
    const { output, encoded } = await pack('--optimize');
    encoded.sort((a, b) => a.content.length - b.content.length);
    expect(encoded.map(({ id }) => id)).to.deep.equal(['low.wav', 'medium.wav', 'high.wav']);
    expect(encoded[1].content.length).to.be.below(0.2 * gzipSync(STEREO).length);
    expect(output.match(/stored raw: .*/g)).to.deep.equal(['stored raw: cut.wav is cut off']);
    expect((await runTool(site.root, ['inspect', 'a.bundle.prwb'])).output).to.match(/medium\.wav.* mp3/);
    expect((await runTool(site.root, ['check', 'a.bundle.prwb'])).code).to.equal(0);
    expect((await pack('--sounds', 'keep')).encoded).to.deep.equal([]);
  });

  it('say why a WAV file cannot be encoded', async () => {
    const length = 1000;
    for (const [bytes, reason] of [
      [fixture('tone.ogg'), 'is not a WAV file'],
      [loop({ length: 0 }), 'has no samples'],
      [loop({ length, format: 2 }), 'format 2'],
      [loop({ length, channels: 6 }), '6 channels'],
      [loop({ length, rate: 192_000 }), '192000 Hz'],
      [wav(() => 2, { length, bits: 32, format: 3 }), 'beyond full scale'],
    ])
      expect((await optimize(bytes)).reason).to.include(reason);
  });

  it('are read from integers of every size', () => {
    for (const bits of [8, 16, 24, 32]) {
      const { channels } = readWav(wav((_, channel) => channel - 0.5, { length: 1, channels: 2, bits }));
      expect(channels.map(([sample]) => sample.toFixed(1))).to.deep.equal(['-0.5', '0.5']);
    }
  });

  it('are refused when the tag is missing, or promises more than there is', async () => {
    const decode = async () => [new Float32Array(100), new Float32Array(100)];
    const failureOf = (bytes) => restoreWav(bytes, decode).catch(({ message }) => message);
    expect(await failureOf(fixture('tone.mp3'))).to.include('lacks its tag');
    expect(await failureOf((await optimize(STEREO)).bytes)).to.include('shorter than its tag says');
  });

  it('still open as they were first stored', async () => {
    const site = new Site().copy(join(ROOT, 'test/fixtures/stored-sounds'), 'bundles');
    const page = await site.open({ packed: true });
    const channels = await page.evaluate(async () => {
      const sound = await lib.load('sound!a.bundle/loop.wav');
      return [0, 1].map((channel) => [...sound.getChannelData(channel)]);
    });
    channels.forEach((samples, channel) => {
      expect(samples).to.have.length(6007);
      const errors = samples.map((sample, at) => Math.abs(sample - chord(6007)(at, channel)));
      expect(Math.max(...errors)).to.be.below(0.005);
    });
  });
});
