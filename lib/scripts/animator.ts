import { AnimationMixer, LoopOnce, LoopRepeat, type AnimationAction, type AnimationClip } from 'three';
import { BundleError } from '../base/error.js';
import { suggestName } from '../names/nearest.js';
import { Script } from './script.js';

export interface PlayOptions {
  /** Seconds over which the clip takes over from the pose before it. 0 by default. */
  fade?: number;
  /** With `false`, the clip plays once, holds its last pose and fires `finished`. */
  loop?: boolean;
  /** 1 by default. A negative speed plays backwards. */
  speed?: number;
}

/**
 * Plays the clips in its object's `animations`, one at a time.
 *
 * @example
 * scriptsOf(knight).create(Animator, { attributes: { clip: 'Idle' } });
 */
export class Animator extends Script {
  static override scriptName = 'Animator';
  static override attributes = {
    clip: 'string',
    loop: { type: 'boolean', default: true },
    speed: { type: 'number', default: 1 },
  } as const;

  /** The name of the current clip, or '' for none. */
  declare clip: string;
  declare loop: boolean;
  declare speed: number;

  private readonly mixer = new AnimationMixer(this.object);
  /** The list that the mixer's actions were made from. Hot reload gives the object another. */
  private clips = this.object.animations;
  private current?: AnimationAction;
  private readonly fadingOut = new Set<AnimationAction>();
  /** Seconds until the current clip has all the weight. */
  private fadeLeft = 0;

  constructor() {
    super();
    this.on('destroy', () => this.stopAll());
  }

  /**
   * A clip that is playing already goes on from where it is, so this may be called in every tick.
   *
   * @example
   * animator.play('Jump', { fade: 0.2, loop: false });
   * animator.once('finished', () => animator.play('Idle', { fade: 0.2 }));
   */
  play(name: string, { fade = 0, loop = true, speed = 1 }: PlayOptions = {}): void {
    this.followClips();
    const clip = this.find(name);
    if (!(Number.isFinite(fade) && fade >= 0))
      throw new BundleError('UNSUPPORTED', 'takes a fade of 0 seconds or more.', { ref: 'play()' });
    this.loop = loop;
    this.speed = speed;
    if (this.current?.getClip() !== clip || this.current.paused) this.start(clip, fade);
    this.clip = name;
  }

  override update(dt: number): void {
    this.followClips();
    if (this.clip !== (this.current?.getClip().name ?? '')) {
      if (this.clip) this.start(this.find(this.clip), 0);
      else this.stopAll();
    }
    const { current } = this;
    if (!current) return;
    current.loop = this.loop ? LoopRepeat : LoopOnce;
    current.timeScale = this.speed;
    if (this.fadeLeft > 0) this.blend(current, dt);
    const hadFinished = current.paused;
    this.mixer.update(dt);
    if (current.paused && !hadFinished) this.fire('finished', this.clip);
  }

  private find(name: string): AnimationClip {
    const { animations } = this.object;
    for (const clip of animations) if (clip.name === name) return clip;
    const names = animations.map((clip) => clip.name);
    throw new BundleError('NOT_FOUND', `has no clip called "${name}".${suggestName(String(name), names)}`, {
      ref: this.object.name || 'The object',
    });
  }

  private start(clip: AnimationClip, fade: number): void {
    const action = this.mixer.clipAction(clip);
    if (this.current) this.fadingOut.add(this.current);
    // One that still shows keeps its weight and its time, so that a change of mind makes no jump.
    const shows = this.fadingOut.delete(action);
    if (!shows) action.weight = 0;
    if (!shows || action.paused || !this.loop) action.reset().time = this.speed < 0 ? clip.duration : 0;
    action.clampWhenFinished = true;
    this.current = action.play();
    this.fadeLeft = fade;
    if (fade === 0) this.blend(action, 0);
  }

  /** three's own fades start from a weight of 0 or 1, and so jump when one interrupts another. */
  private blend(current: AnimationAction, dt: number): void {
    const kept = dt < this.fadeLeft ? 1 - dt / this.fadeLeft : 0;
    this.fadeLeft *= kept;
    current.weight = 1 - (1 - current.weight) * kept;
    for (const action of this.fadingOut) {
      action.weight *= kept;
      if (kept === 0) this.fadingOut.delete(action.stop());
    }
  }

  private followClips(): void {
    if (this.clips === this.object.animations) return;
    const old = this.current;
    const { time = 0, paused = false } = old ?? {};
    this.stopAll();
    this.clips = this.object.animations;
    const clip = this.clips.find(({ name }) => name === old?.getClip().name);
    if (!clip) return;
    this.start(clip, 0);
    Object.assign(this.mixer.clipAction(clip), { time, paused });
  }

  /** Puts the object back in the pose that it had. */
  private stopAll(): void {
    this.mixer.stopAllAction().uncacheRoot(this.object);
    this.fadingOut.clear();
    this.current = undefined;
  }
}
