import type { Delivery } from "#domain/notifications/notices.js";
import { formatTime } from "#infra/input/time.js";

/** What every channel says, each in its own form. All of it is plain text. */
export interface Message {
  /** The same for each try, so that a receiver can drop a repeat. */
  id: string;
  /** The `id` of the notice that this is, or that it clears. */
  noticeId: string;
  state: Delivery["state"];
  kind: string;
  subject: string;
  /** One line. */
  title: string;
  body: string;
  link: string;
  time: string;
}

/** Rejects with a reason that holds no secret, since it is shown and logged. If only some got it, it says who did not. */
export type Send = (message: Message) => Promise<string | undefined>;

export const SEND_WITHIN_MS = 10_000;

const HEADLINES: Readonly<Record<Delivery["state"], (subject: string) => string>> = {
  raised: (subject) => `${subject} needs a person`,
  cleared: (subject) => `Cleared: ${subject}`,
};

export function messageOfDelivery(
  { deliveryId, noticeId, state, notice, timeMs }: Delivery,
  consoleUrl: string,
): Message {
  const { kind, subject, message, advice, view, isNews } = notice;
  return {
    ...{ id: deliveryId, noticeId, state, kind, subject },
    title: (isNews ? `News of ${subject}` : HEADLINES[state](subject)).replace(/\s+/g, " "),
    body: state === "cleared" ? `This no longer holds: ${message}` : `${message} ${advice}`.trim(),
    link: `${consoleUrl}/#${view}`,
    time: formatTime(timeMs),
  };
}
