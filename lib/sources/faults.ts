import { BundleError, messageOf } from '../base/error.js';
import { isCrossOrigin, pageUrl } from './request.js';

/** A fault that another try may not meet. */
export class PassingFault extends Error {
  constructor(
    message: string,
    readonly code: 'NETWORK' | 'STALLED' = 'NETWORK',
    readonly pauseMs = 0,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

/** How long work that nobody waits for rests, after it has failed this many times. */
export const laterTryMs = (failures: number): number => Math.min(1000 * 2 ** (failures - 1), 30_000);

export function statusFault({ status, headers }: Response): Error {
  if (status === 404 || status === 410) {
    return new BundleError(
      'NOT_FOUND',
      `was not found (HTTP ${status}). Check its name, and that it is deployed.`,
      { missing: true },
    );
  }
  if (status < 500 && status !== 408 && status !== 429) {
    const problem = `was refused (HTTP ${status}). Check that it exists, the host's access rules, and the fetch option.`;
    // Object stores answer 403 for a file that is not there.
    return new BundleError('NETWORK', problem, { missing: status === 403 });
  }
  const after = headers.get('Retry-After') ?? '0';
  const pauseMs = Number(after) * 1000 || Date.parse(after) - Date.now() || 0;
  return new PassingFault(`the host answered HTTP ${status}`, 'NETWORK', pauseMs);
}

const CORS_ADVICE =
  '. It is on another origin, which must allow CORS with an Access-Control-Allow-Origin header';

export const connectionFault = (url: string, what: string, cause: unknown): PassingFault =>
  new PassingFault(
    `${what} (${messageOf(cause)})${isCrossOrigin(url) ? CORS_ADVICE : ''}`,
    'NETWORK',
    0,
    cause,
  );

export const stallFault = (seconds: number): PassingFault =>
  new PassingFault(`nothing arrived for ${seconds} seconds (see stallSeconds)`, 'STALLED');

/** A `file:` address is what a relative one becomes on a page that was opened from disk, or with no page at all. */
export const fileAddressFault = (): BundleError =>
  pageUrl()
    ? new BundleError(
        'NETWORK',
        'cannot be read by a page that was opened from disk. Serve the folder: run `npx three-bundles serve` in it, and open the address that it prints.',
      )
    : new BundleError(
        'UNSUPPORTED',
        'has a relative address, and there is no page here for it to count from. Give baseUrl as a whole URL.',
      );
