import { byId, svg } from './dom.js';
import { showPlaying, timeText } from './clip-player.js';

const BARS = 160;

/** A sound's waveform, and its playing. */
export class Sound {
  private readonly button = byId('sound-play');
  private readonly waveform = byId<SVGElement>('waveform');
  private context?: AudioContext;
  private buffer?: AudioBuffer;
  private source?: AudioBufferSourceNode;
  private seconds = 0;

  constructor() {
    this.button.onclick = () => (this.source ? this.pause() : this.play());
  }

  show(buffer: AudioBuffer): void {
    this.buffer = buffer;
    const channels = Array.from({ length: buffer.numberOfChannels }, (_, channel) =>
      barsOf(buffer.getChannelData(channel), 2 * channel + 1),
    );
    const d = channels.join('');
    this.waveform.setAttribute('viewBox', `0 0 ${BARS} ${2 * channels.length}`);
    this.waveform.replaceChildren(svg('path', { d }), svg('path', { d, class: 'played' }));
    this.seek(0);
  }

  clear(): void {
    this.pause();
    this.buffer = undefined;
  }

  private play(): void {
    // Browsers let a context start only on a gesture.
    const context = (this.context ??= new AudioContext());
    const source = (this.source = new AudioBufferSourceNode(context, { buffer: this.buffer }));
    const start = context.currentTime - this.seconds;
    source.connect(context.destination);
    source.onended = () => {
      if (this.source !== source) return;
      this.pause();
      this.seek(0);
    };
    source.start(0, this.seconds);
    showPlaying(this.button, true);
    const follow = (): void => {
      if (this.source !== source) return;
      this.seek(context.currentTime - start);
      requestAnimationFrame(follow);
    };
    follow();
  }

  private pause(): void {
    this.source?.stop();
    this.source = undefined;
    showPlaying(this.button, false);
  }

  private seek(seconds: number): void {
    const duration = this.buffer?.duration ?? 0;
    this.seconds = Math.min(seconds, duration);
    this.waveform.style.setProperty('--played', `${(100 * this.seconds) / duration}%`);
    byId('sound-clock').textContent = timeText(this.seconds, duration);
  }
}

/** Path data for one bar for each stretch of samples, as tall as its peak. */
function barsOf(samples: Float32Array, middle: number): string {
  const peaks = new Float32Array(BARS).fill(0.006);
  for (let at = 0; at < samples.length; at++) {
    const bar = Math.floor((at * BARS) / samples.length);
    peaks[bar] = Math.max(peaks[bar], Math.min(Math.abs(samples[at]), 1) * 0.95);
  }
  return Array.from(
    peaks,
    (peak, bar) => `M${bar + 0.2} ${(middle - peak).toFixed(3)}h.6v${(2 * peak).toFixed(3)}h-.6z`,
  ).join('');
}
