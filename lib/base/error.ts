export type ErrorCode =
  'NOT_FOUND' | 'NETWORK' | 'STALLED' | 'ABORTED' | 'BAD_FILE' | 'UNSUPPORTED' | 'CYCLE' | 'LIMIT';

/** A file that holds a reference on the way to a failure. */
export interface ChainLink {
  /** The file as people name it: `ships.bundle/mesh/ship.json`. */
  label: string;
  url: string;
  /** The reference or path, as that file spells it. */
  written: string;
  field?: string;
}

export interface ErrorDetails {
  ref?: string;
  url?: string;
  cause?: unknown;
  chain?: readonly string[];
  /** Innermost first. */
  links?: readonly ChainLink[];
  /** The line of `url` at fault, from 1. */
  line?: number;
  /** No such file exists, whatever the host sent in its place. */
  missing?: boolean;
  /** Nothing is wrong with the file, but this plugin has no way to read it. */
  unreadable?: boolean;
  /** An image arrived whole, and is damaged or in an encoding that is not read. */
  undecodable?: boolean;
  /** No reader has its extension, though an app could register one. */
  unregistered?: boolean;
  /** The file ends early, as it also does when a download breaks off unnoticed. */
  cutOff?: boolean;
  /** The JSON field at fault, such as `children[2].position`. */
  field?: string;
}

/** Every failure of three-bundles. */
export class BundleError extends Error {
  override readonly name = 'BundleError';
  readonly code: ErrorCode;
  /** The reference that failed, as it was written. */
  readonly ref: string;
  readonly url: string;
  /** The references that led to `ref`, outermost first. */
  readonly chain: readonly string[];
  /** @internal The rest of a sentence that starts with the reference: "is empty." */
  readonly problem: string;
  /** @internal */
  readonly details: ErrorDetails;

  /** @internal */
  constructor(code: ErrorCode, problem: string, details: ErrorDetails = {}) {
    super(compose(problem, details), { cause: details.cause });
    this.code = code;
    this.ref = details.ref ?? '';
    this.url = details.url ?? '';
    this.chain = details.chain ?? [];
    this.problem = problem;
    this.details = details;
  }
}

function compose(problem: string, { ref, url, links = [] }: ErrorDetails): string {
  const lines = [`${shorten(ref ?? url ?? 'The file')} ${problem}`];
  if (ref && url) lines.push(`at ${shorten(url)}`);
  for (const { label, field } of links) lines.push(`needed by ${label}${field ? ` (${field})` : ''}`);
  return lines.join('\n  ');
}

const shorten = (name: string): string => (name.length > 300 ? `${name.slice(0, 300)}…` : name);

export function badFile(problem: string, details?: ErrorDetails): BundleError {
  return new BundleError('BAD_FILE', problem, details);
}

export function aborted(cause?: unknown): BundleError {
  return new BundleError('ABORTED', 'was cancelled before it had loaded.', { cause });
}

export function overLimit(what: string, limit: string, value: number): BundleError {
  return new BundleError(
    'LIMIT',
    `${what}: the limit is ${value}. If the file is sound, raise limits.${limit}.`,
  );
}

export function messageOf(thrown: unknown): string {
  // three's workers fail with `{ error }`.
  const { message, error } = Object(thrown) as { message?: unknown; error?: unknown };
  return String(message ?? error ?? thrown);
}

/**
 * Our error for anything thrown, with `defaults` for what it does not say yet. Several loads can share one
 * failure, so an error is copied and never changed.
 */
export function toBundleError(thrown: unknown, defaults?: ErrorDetails): BundleError {
  if (thrown instanceof BundleError) {
    return new BundleError(thrown.code, thrown.problem, { ...defaults, ...thrown.details });
  }
  if (thrown instanceof ReferenceError) return notTheFile(thrown, defaults);
  return badFile(`could not be read: ${messageOf(thrown)}`, { ...defaults, cause: thrown });
}

/** For what was thrown while no file was being read, or for want of a global, as in a worker or on a server. */
export function notTheFile(thrown: unknown, details?: ErrorDetails): BundleError {
  if (thrown instanceof BundleError) return thrown;
  const what =
    thrown instanceof ReferenceError
      ? 'needs something that this place lacks'
      : 'met a fault outside the file';
  return new BundleError('UNSUPPORTED', `${what}: ${messageOf(thrown)}`, { ...details, cause: thrown });
}

/** The error as it looks from the other side of the reference `ref`. */
export function addChainLink(thrown: unknown, ref: string, link?: ChainLink): BundleError {
  const { code, problem, details } = thrown instanceof BundleError ? thrown : toBundleError(thrown);
  return new BundleError(code, problem, {
    ...details,
    ...(details.ref === undefined
      ? { ref }
      : { chain: [ref, ...(details.chain ?? [])], missing: false, unreadable: false }),
    links: link ? [...(details.links ?? []), link] : details.links,
  });
}

export const isMissing = (thrown: unknown): thrown is BundleError =>
  thrown instanceof BundleError && thrown.details.missing === true;

export const isUnreadable = (thrown: unknown): thrown is BundleError =>
  thrown instanceof BundleError && thrown.details.unreadable === true;

/** For `catch`: a file that is missing gives nothing, and any other failure goes on. */
export function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}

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
