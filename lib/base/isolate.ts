export function ignore(): void {}

/** Calls into the app. What it throws is reported as uncaught, and cannot derail a load or an unload. */
export function isolate(call: () => void): void {
  try {
    call();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}
