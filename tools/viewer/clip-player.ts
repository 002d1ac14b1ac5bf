import { AnimationMixer, type AnimationAction, type AnimationClip, type Object3D } from 'three';
import { byId } from './dom.js';
import { captionOfClip, clipsOf } from './outline.js';

/** Plays the clips of the object on the stage. */
export class ClipPlayer {
  private readonly button = byId('animation-play');
  private readonly choice = byId<HTMLSelectElement>('clips');
  private readonly slider = byId<HTMLInputElement>('animation-time');
  private clips: AnimationClip[] = [];
  private mixer?: AnimationMixer;
  private action?: AnimationAction;
  /** In seconds, of the clip that was last cleared away. */
  private lastTime = 0;
  private isPlaying = false;
  /** In milliseconds, and absent before the first frame after a pause. */
  private lastFrame?: number;

  constructor(private readonly onChange: () => void) {
    this.button.onclick = () => this.setPlaying(!this.isPlaying);
    this.choice.onchange = () => this.start();
    this.slider.oninput = () => {
      if (this.action) this.action.time = this.slider.valueAsNumber * this.action.getClip().duration;
      this.setPlaying(false);
    };
  }

  /** With `resume`, the chosen clip, its time and a pause stay as they were. */
  show(root: Object3D, resume: boolean): void {
    const before = this.clips.at(this.choice.selectedIndex);
    this.clips = clipsOf(root);
    if (this.clips.length === 0) return;
    // Bounds are those of the rest pose, which a skin can leave.
    root.traverse((object) => (object.frustumCulled = false));
    // An optimised model may have fewer clips than its source.
    const isSame = (clip?: AnimationClip): boolean => clip?.name === before?.name;
    const { selectedIndex } = this.choice;
    const kept = !resume
      ? -1
      : isSame(this.clips[selectedIndex])
        ? selectedIndex
        : this.clips.findIndex(isSame);
    this.choice.replaceChildren(...this.clips.map((clip, at) => new Option(captionOfClip(clip, at))));
    this.choice.selectedIndex = Math.max(kept, 0);
    this.mixer = new AnimationMixer(root);
    byId('animation').hidden = false;
    this.start(kept < 0 ? 0 : this.lastTime);
    this.setPlaying(resume ? this.isPlaying : !matchMedia('(prefers-reduced-motion)').matches);
  }

  play(at: number): void {
    this.choice.selectedIndex = at;
    this.start();
    this.setPlaying(true);
  }

  clear(): void {
    this.lastTime = this.action?.time ?? this.lastTime;
    this.mixer?.stopAllAction();
    this.mixer = this.action = undefined;
    byId('animation').hidden = true;
  }

  /** Poses the object for a frame, and returns whether another frame must follow. */
  advance(now: number): boolean {
    if (!this.mixer || !this.action) return false;
    this.mixer.update(this.isPlaying ? (now - (this.lastFrame ?? now)) / 1000 : 0);
    this.lastFrame = now;
    const { duration } = this.action.getClip();
    if (this.isPlaying) this.slider.valueAsNumber = this.action.time / duration || 0;
    byId('animation-clock').textContent = timeText(this.action.time, duration);
    return this.isPlaying;
  }

  private start(time = 0): void {
    const clip = this.clips[this.choice.selectedIndex];
    this.action = this.mixer?.stopAllAction().clipAction(clip).play();
    if (this.action) this.action.time = Math.min(time, clip.duration);
    this.slider.valueAsNumber = time / clip.duration || 0;
    this.onChange();
  }

  private setPlaying(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.lastFrame = undefined;
    showPlaying(this.button, isPlaying);
    this.onChange();
  }
}

/** A play button names what pressing it will do. */
export function showPlaying(button: HTMLElement, isPlaying: boolean): void {
  button.textContent = isPlaying ? 'Pause' : 'Play';
  button.classList.toggle('playing', isPlaying);
}

export const timeText = (seconds: number, duration: number): string =>
  `${seconds.toFixed(2)} / ${duration.toFixed(2)} s`;
