/** The life of something that mounted components use. It ends when the last of them has unmounted. */
export class Lifetime {
  hasEnded = false;
  private users = 0;

  constructor(private readonly onEnd: () => void) {}

  /** Returns the function that ends this use. */
  use(): () => void {
    this.users++;
    return () => {
      this.users--;
      // StrictMode mounts again at once, and so may another component in the same commit.
      queueMicrotask(() => this.endIfUnused());
    };
  }

  endIfUnused(): void {
    if (this.users > 0 || this.hasEnded) return;
    this.hasEnded = true;
    this.onEnd();
  }
}
