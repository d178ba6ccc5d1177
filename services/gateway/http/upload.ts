import type { IncomingMessage } from "node:http";
import { Refusal } from "#domain/decision.js";
import { requireUncompressed } from "./input.js";

/** A transfer that moves nothing for this long is dropped. */
export const STALL_MS = 120_000;

/** A body of any length, as it comes. `tooLarge` is the refusal for one over `maxBytes`. */
export async function* readUpload(
  incoming: IncomingMessage,
  maxBytes: number,
  tooLarge: string,
): AsyncGenerator<Buffer> {
  requireUncompressed(incoming);
  if (Number(incoming.headers["content-length"]) > maxBytes) throw new Refusal("too_large", tooLarge);
  const stall = setTimeout(() => incoming.destroy(), STALL_MS);
  let sizeBytes = 0;
  try {
    // The connection must outlive a refusal, or the sender would not hear it.
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      stall.refresh();
      sizeBytes += chunk.length;
      if (sizeBytes > maxBytes) throw new Refusal("too_large", tooLarge);
      yield chunk;
    }
  } catch (error) {
    throw incoming.destroyed && !incoming.complete ? new Refusal("invalid", "The body was cut off.") : error;
  } finally {
    clearTimeout(stall);
  }
}
