// What people have been told, and are still to be told.
import type { Aggregate } from "../aggregate.js";
import { accept, type Decision } from "../decision.js";

/** While this many wait, as behind a receiver that is down, nothing new is raised. */
const MAX_WAITING = 5000;
/** So that one command's events fit in a commit. The rest follow in the next round. */
const MAX_AT_ONCE = 100;

export const CHANNELS = ["webhook", "email"] as const;
export type Channel = (typeof CHANNELS)[number];

export interface Notice {
  /** Names the condition, for as long as it lasts. */
  key: string;
  /** Who reports it, such as an area. */
  source: string;
  kind: string;
  subject: string;
  message: string;
  advice: string;
  /** The console's address after the `#`. */
  view: string;
  /** It tells of something that has happened, and so gets no all-clear. */
  isNews?: true;
}

export type NoticeEvent =
  | { type: "NotificationsBegan" }
  | ({ type: "NoticeRaised"; channels: Channel[] } & Notice)
  | { type: "NoticeCleared"; key: string; channels: Channel[] }
  | { type: "NoticeSent"; deliveryId: string; channel: Channel }
  | { type: "NoticeAbandoned"; deliveryId: string; channel: Channel; reason: string };

/** One message that one channel has not taken yet. */
export interface Delivery {
  /** The id of the event that called for it. */
  deliveryId: string;
  channel: Channel;
  state: "raised" | "cleared";
  /** The `deliveryId` of its raising. */
  noticeId: string;
  notice: Notice;
  timeMs: number;
}

export interface Notices {
  hasBegun: boolean;
  open: Map<string, { noticeId: string; notice: Notice }>;
  /** Oldest first. */
  waiting: Delivery[];
}

/** There is one list of notices. */
export const NOTICES_ID = "all";

export const noticesAggregate: Aggregate<Notices, NoticeEvent> = {
  kind: "notices",
  stateVersion: 1,
  eventTypes: {
    NoticeAbandoned: true,
    NoticeCleared: true,
    NoticeRaised: true,
    NoticeSent: true,
    NotificationsBegan: true,
  },
  initialState: () => ({ hasBegun: false, open: new Map(), waiting: [] }),
  evolve(notices, event, { eventId, timeMs }) {
    if (event.type === "NotificationsBegan") notices.hasBegun = true;
    else if ("deliveryId" in event) notices.waiting = notices.waiting.filter((one) => !isSame(one, event));
    else {
      if (event.type === "NoticeRaised") {
        const { type: _, channels: __, ...notice } = event;
        notices.open.set(event.key, { noticeId: eventId, notice });
      }
      const [open, state] = [
        notices.open.get(event.key),
        event.type === "NoticeRaised" ? "raised" : "cleared",
      ] as const;
      if (state === "cleared") notices.open.delete(event.key);
      for (const channel of event.channels)
        if (open) notices.waiting.push({ ...open, deliveryId: eventId, channel, state, timeMs });
    }
  },
};

type DeliveryName = Pick<Delivery, "deliveryId" | "channel">;

function isSame(one: DeliveryName, other: DeliveryName): boolean {
  return one.deliveryId === other.deliveryId && one.channel === other.channel;
}

export interface Review {
  /** The sources that answered. What another has raised is neither cleared nor raised again. */
  sources: string[];
  /** All that holds now. `isDue` once it has lasted long enough to tell somebody. */
  conditions: { notice: Notice; isDue: boolean }[];
  channels: Channel[];
}

export function review(
  { hasBegun, open, waiting }: Notices,
  { sources, conditions, channels }: Review,
): Decision<NoticeEvent> {
  const holding = new Map(conditions.map((one) => [one.notice.key, one]));
  const cleared = [...open.values()]
    .filter(({ notice }) => sources.includes(notice.source) && !holding.has(notice.key))
    .map(
      ({ notice }): NoticeEvent => ({
        type: "NoticeCleared",
        key: notice.key,
        channels: notice.isNews ? [] : channels,
      }),
    );
  const raised = [...holding.values()]
    .filter(({ notice, isDue }) => isDue && !open.has(notice.key) && waiting.length < MAX_WAITING)
    // What happened before notifications were set up is no news.
    .map(
      ({ notice }): NoticeEvent => ({
        type: "NoticeRaised",
        ...notice,
        channels: notice.isNews && !hasBegun ? [] : channels,
      }),
    );
  const events = [...cleared, ...raised];
  if (events.length > MAX_AT_ONCE) return accept(...events.slice(0, MAX_AT_ONCE));
  return hasBegun ? accept(...events) : accept(...events, { type: "NotificationsBegan" });
}

/** What a channel may be given now. An all-clear never overtakes its notice. */
export function nextFor({ waiting }: Notices, channel: Channel): Delivery[] {
  const firsts = new Map<string, Delivery>();
  for (const one of waiting)
    if (one.channel === channel && !firsts.has(one.notice.key)) firsts.set(one.notice.key, one);
  return [...firsts.values()];
}

/** With a reason, it is given up. */
export function settle(
  { waiting }: Notices,
  { deliveryId, channel }: DeliveryName,
  reason?: string,
): Decision<NoticeEvent> {
  const name = { deliveryId, channel };
  if (!waiting.some((one) => isSame(one, name))) return accept();
  return accept(reason === undefined ? { type: "NoticeSent", ...name } : { type: "NoticeAbandoned", ...name, reason });
}
