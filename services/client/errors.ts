import { type Backoff, retry } from "#infra/process/retry.js";

export const REQUEST_BACKOFF = { firstMs: 100, maxMs: 10_000, jitter: true } satisfies Backoff;

/** The server refused a request, or, with no `status`, could not be reached. */
export class RequestError extends Error {
  readonly status?: number;
  /** How long the server asked the caller to wait; 0 if it did not. */
  readonly retryAfterMs: number;

  constructor(message: string, status?: number, retryAfterMs = 0) {
    super(message);
    this.name = "RequestError";
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }

  /** Whether the same request may succeed later. */
  get isTransient(): boolean {
    return this.status === undefined || this.status >= 500 || this.status === 408 || this.status === 429;
  }

  /** @deprecated The same as `isTransient`. */
  get isPassing(): boolean {
    return this.isTransient;
  }
}

export interface RetryOptions {
  signal?: AbortSignal;
  maxPauseMs?: number;
  backoff?: Backoff;
  onRetry?(error: RequestError, failures: number): void;
}

/** Repeats a request that is safe to repeat, until it succeeds, is refused for good, or the signal aborts. */
export function withRetries<Answer>(
  send: () => Promise<Answer>,
  { signal, backoff = REQUEST_BACKOFF, maxPauseMs = backoff.maxMs, onRetry }: RetryOptions,
): Promise<Answer> {
  return retry(send, {
    backoff: { ...backoff, maxMs: maxPauseMs },
    signal,
    shouldRetry: (error) => error instanceof RequestError && error.isTransient,
    onRetry,
  });
}
