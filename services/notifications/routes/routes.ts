import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import type { Channel } from "#domain/notifications/notices.js";
import { formatTime } from "#infra/input/time.js";
import { messageOf } from "#infra/process/errors.js";
import { shareFresh } from "#infra/process/waiting.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { type AttentionSources, gatherAttention } from "../attention.js";
import type { Message, Send } from "../message.js";
import { API } from "./api.js";

export interface RouteOptions {
  attention: AttentionSources;
  senders: Map<Channel, Send>;
  secret: string;
  consoleUrl(): string;
}

function trialMessage(consoleUrl: string): Message {
  const id = randomUUID();
  return {
    ...{
      id,
      noticeId: id,
      state: "raised",
      kind: "test",
      subject: "Fieldcast",
      title: "A trial notice from Fieldcast",
    },
    ...{ body: "Notices reach you. Nothing needs a person.", link: `${consoleUrl}/#/`, time: formatTime(Date.now()) },
  };
}

export function notificationRoutes({ attention, senders, secret, consoleUrl }: RouteOptions): Routes {
  // Consoles hear of a change at the same moment, and so can share the answer.
  const gatherAll = shareFresh(() => gatherAttention(attention, { isForOverview: true }));
  return routes(API, {
    async "POST /notifications/test"() {
      if (senders.size === 0) {
        const ways = "FIELDCAST_NOTIFY_URL, or FIELDCAST_NOTIFY_SMTP_URL and FIELDCAST_NOTIFY_EMAIL_TO";
        throw new Refusal("conflict", `Notices go nowhere. Start the server with ${ways}.`);
      }
      const message = trialMessage(consoleUrl());
      const trying = [...senders].map(async ([channel, send]) => {
        const detail = (await send(message).catch(messageOf)) ?? null;
        return { channel, sent: detail === null, detail };
      });
      return { items: await Promise.all(trying) };
    },

    "GET /notifications/secret": () => ({ secret }),

    async "GET /console/attention"({ c }) {
      const { scope } = c.get("principal");
      const { sources, items } = await (scope
        ? gatherAttention(attention, { isForOverview: true, scope })
        : gatherAll());
      return {
        items: items
          .filter(({ isNews }) => !isNews)
          .sort((one, other) => Number(other.isUrgent) - Number(one.isUrgent))
          .map(({ key, kind, subject, message, advice, view, isUrgent }) => ({
            key,
            kind,
            subject,
            message,
            advice,
            view,
            is_urgent: isUrgent,
          })),
        unknown: [...attention.keys()].filter((source) => !sources.includes(source)),
      };
    },
  });
}
