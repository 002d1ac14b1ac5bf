/** A play button names what pressing it will do. */
export function showPlaying(button: HTMLElement, isPlaying: boolean): void {
  button.textContent = isPlaying ? 'Pause' : 'Play';
  button.classList.toggle('playing', isPlaying);
}

export const timeText = (seconds: number, duration: number): string =>
  `${seconds.toFixed(2)} / ${duration.toFixed(2)} s`;
