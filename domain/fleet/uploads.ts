// Artifacts that were sent to the server, until it has been seen whether a release names them.
import type { Aggregate } from "../aggregate.js";
import { accept, type Decision } from "../decision.js";

export type UploadEvent =
  | { type: "ArtifactUploaded"; sha256: string }
  /** Of those sent until then, all that nothing names are deleted. It names no hash, or the sweeper would put that back. */
  | { type: "UploadsSwept"; untilMs: number };

/** When each was last sent. */
export type Uploads = Map<string, number>;

/** There is one list of uploads. */
export const UPLOADS_ID = "artifacts";

export const uploadsAggregate: Aggregate<Uploads, UploadEvent> = {
  kind: "uploads",
  stateVersion: 1,
  eventTypes: { ArtifactUploaded: true, UploadsSwept: true },
  initialState: () => new Map(),
  evolve(uploads, event, { timeMs }) {
    if (event.type === "ArtifactUploaded") uploads.set(event.sha256, timeMs);
    else for (const sha256 of sentUntil(uploads, event.untilMs)) uploads.delete(sha256);
  },
};

export function sentUntil(uploads: Uploads, untilMs: number): string[] {
  return [...uploads].flatMap(([sha256, sentAtMs]) => (sentAtMs <= untilMs ? sha256 : []));
}

export function noteSwept(uploads: Uploads, untilMs: number): Decision<UploadEvent> {
  return sentUntil(uploads, untilMs).length > 0 ? accept({ type: "UploadsSwept", untilMs }) : accept();
}
