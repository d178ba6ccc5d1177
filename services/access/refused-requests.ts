import { Refusal } from "#domain/decision.js";
import { headerOf, type RequestContext } from "../gateway/context.js";
import { contractOf } from "../gateway/http/contract.js";
import { OverLimit } from "../gateway/rate-limit.js";
import { keyOf } from "./identify.js";
import { claimedActorOf } from "./keys.js";
import type { RefusalLog } from "./refusal-log.js";

const MAX_ADDRESS_LENGTH = 64;

/** Counted from the end, since a client can put anything at the start of X-Forwarded-For. */
export function addressOf(c: RequestContext, proxyHops: number): string {
  const forwarded = proxyHops > 0 ? headerOf(c, "x-forwarded-for")?.split(",").at(-proxyHops) : undefined;
  return forwarded?.trim().slice(0, MAX_ADDRESS_LENGTH) ?? c.env.incoming.socket.remoteAddress ?? "";
}

/** Whether it is about who asks, and not about what was asked. */
export function refusesKey(error: unknown): error is Refusal {
  return (
    error instanceof OverLimit || (error instanceof Refusal && ["unauthenticated", "forbidden"].includes(error.kind))
  );
}

/** Notes each request that fails for its key. A login notes its own failure. */
export function noteRefusedKeys(refusals: RefusalLog, proxyHops: number): (c: RequestContext, error: Error) => void {
  return (c, error) => {
    const route = contractOf(c);
    if (!refusesKey(error) || route?.allow === "anyone") return;
    const actor = c.get("principal")?.actor ?? claimedActorOf(keyOf(c));
    refusals.note("key", { actor, address: addressOf(c, proxyHops), route: route?.name, reason: error.message });
  };
}
