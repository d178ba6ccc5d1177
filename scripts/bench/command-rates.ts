// The load that the benchmarks of commands share.
import { timedMs } from "./figures.js";
import { keepSending } from "./lean-http.js";

export const SESSIONS = 1000;
export const AT_ONCE = 64;
export const SENDERS = Array.from({ length: AT_ONCE });
export const MOVE = {
  instructionType: "microscope.control.move_stage",
  payload: { stage_position: { x: 12.5, y: -3, z: 0 } },
};
const ROUND_MS = 2000;

export async function ratePerSecond<Sender>(
  senders: Sender[],
  send: (sender: Sender, turn: number) => Promise<unknown>,
  settled?: () => Promise<void>,
): Promise<number> {
  let turn = 0;
  const tookMs = await timedMs(() => keepSending(senders, ROUND_MS, (one) => send(one, turn++)).then(settled));
  return (turn / tookMs) * 1000;
}
