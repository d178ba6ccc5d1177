import type { Guard } from "#infra/event-log/guard/guard.js";
import type { Env } from "../gateway/context.js";

type Identify = Env["Variables"]["identify"];

/** What it takes to see the damage, and to get past it. No backup is among them: it might replace a good one. */
const STILL_SERVED = /^\/(audit\/.*|events|metrics)$/;

/** On a damaged log a read would show a state that is known to be wrong, so it is refused like a command. */
export function refuseIfHalted(guard: Guard, identify: Identify): Identify {
  return (c) => {
    if (guard.obstacle && !STILL_SERVED.test(c.req.path)) guard.throwIfHalted();
    return identify(c);
  };
}
