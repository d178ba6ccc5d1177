import type { Commit } from "../event-log/log/commit.js";

export interface RequestSpan {
  /** Names this span, for the events that the request leads to. */
  traceparent: string;
  end(answered: { route: string; status: number; actor?: string }): void;
}

/** Absent from a process that sends no spans, which then pays nothing for them. */
export interface Tracing {
  startRequest(method: string, traceparent: string | undefined): RequestSpan;
  /** This process has stored the commit. */
  stored(commit: Commit): void;
  /** Sends what is left. */
  stop(): Promise<void>;
}
