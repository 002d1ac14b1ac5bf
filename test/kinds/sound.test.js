import { expect } from 'chai';
import { openBundle, openLoose } from '../support/loading.js';
import { bytesOf, fixture } from '../support/samples.js';
import { FORMS } from '../support/site.js';

/** 440 Hz at half volume for 0.25 s, as the fixtures are. */
const samples = Int16Array.from(
  { length: 2000 },
  (_, at) => 16_384 * Math.sin((2 * Math.PI * 440 * at) / 8000),
);
const WAV = bytesOf(
  ...['RIFF', Uint32Array.of(36 + samples.byteLength), 'WAVEfmt ', Uint32Array.of(16)],
  ...[Uint16Array.of(1, 1), Uint32Array.of(8000, 16_000), Uint16Array.of(2, 16)],
  ...['data', Uint32Array.of(samples.byteLength), samples],
);

describe('sound!', () => {
  for (const form of FORMS) {
    it(`gives the samples of a WAV, MP3 or Ogg file, ${form.title}`, async () => {
      const files = {
        'sound/a.wav': WAV,
        'sound/a.mp3': fixture('tone.mp3'),
        'sound/a.ogg': fixture('tone.ogg'),
      };
      const page = await openBundle(files, form);
      for (const name of Object.keys(files)) {
        const { duration, peak, cycles } = await page.inspect(`sound!${name}`, (sound) => {
          const middle = sound.getChannelData(0).subarray(sound.sampleRate * 0.1, sound.sampleRate * 0.2);
          const rising = middle.filter((value, at) => value >= 0 && middle[at - 1] < 0);
          return { duration: sound.duration, peak: Math.max(...middle), cycles: rising.length };
        });
        expect(duration, name).to.be.closeTo(0.25, 0.04);
        expect(peak, name).to.be.closeTo(0.5, 0.05);
        expect(cycles, name).to.be.closeTo(44, 1);
      }
    });
  }

  it('says what a file holds when that is no sound', async () => {
    const page = await openLoose({ 'a.mp3': 'Access denied' });
    await page.expectFailure('sound!a.mp3', 'BAD_FILE', /not a sound.*Access denied/);
  });
});
