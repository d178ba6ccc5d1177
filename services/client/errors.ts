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

/** A refusal that is not JSON. A proxy or another server gave it, so it says nothing of what Fieldcast holds. */
export class ForeignAnswer extends RequestError {}

const PAGE_CHARACTERS = 200;
const UNREACHABLE = "A proxy on the way cannot reach Fieldcast; see that it runs, and read the proxy's log.";
const CAUSES: Record<number, string> = {
  407: "A proxy on the way wants a user and password; put them into the URL in HTTP_PROXY or HTTPS_PROXY.",
  413: "A proxy on the way takes no request of this size; raise its limit, which in nginx is client_max_body_size.",
  502: UNREACHABLE,
  503: UNREACHABLE,
  504: "A proxy on the way gave up waiting for Fieldcast; see that it runs, or raise the proxy's timeout.",
};

export interface Refused {
  /** Who was asked. It begins the message. */
  from: string;
  status: number;
  statusText?: string;
  body: string;
  retryAfter?: string | null;
}

/** The error for an answer whose status is 300 or more. */
export function refusalOf({ from, status, statusText = "", body, retryAfter }: Refused): RequestError {
  const statusLine = `${status} ${statusText}`.trim();
  const [answered, retryAfterMs] = [`${from} answered ${statusLine}.`, Number(retryAfter) * 1000 || 0];
  try {
    const { detail, errorMessage } = JSON.parse(body);
    const said = [detail, errorMessage].find((one) => typeof one === "string");
    return new RequestError(said ?? answered, status, retryAfterMs);
  } catch {
    const cause = CAUSES[status] ?? "That answer is not Fieldcast's; check the URL, and any proxy on the way.";
    const words = wordsOf(body, statusLine);
    return new ForeignAnswer(`${answered} ${cause}${words && ` Its page says: ${words}`}`, status, retryAfterMs);
  }
}

/** The start of a page's text, on one line, without what the status has said. */
function wordsOf(page: string, statusLine: string): string {
  return page
    .slice(0, 16_384)
    .replace(/<(head|script|style)\b.*?(<\/\1>|$)|<[^>]*>?/gis, " ")
    .replace(statusLine, "")
    .replace(/[\s\p{C}]+/gu, " ")
    .trim()
    .slice(0, PAGE_CHARACTERS);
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
