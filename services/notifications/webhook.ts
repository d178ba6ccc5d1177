import { createHmac } from "node:crypto";
import { fetch } from "#infra/http/fetch.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { type Message, SEND_WITHIN_MS, type Send } from "./message.js";
import type { WebhookForm, WebhookSettings } from "./settings.js";

/** The Standard Webhooks specification writes a secret as this and base64. */
export const SECRET_PREFIX = "whsec_";
const OPEN = "Open in Fieldcast";

/** Slack takes these three for links and mentions. */
const escapeSlack = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Users' text stands only where its receiver reads no markup. */
const FORMS: Readonly<Record<WebhookForm, (message: Message) => object>> = {
  json: ({ noticeId, ...message }) => ({ ...message, notice_id: noticeId }),
  slack: ({ title, body, link }) => ({
    text: escapeSlack(`${title}: ${body}`),
    mrkdwn: false,
    blocks: [
      { type: "section", text: { type: "plain_text", text: `${title}\n${body}`, emoji: false } },
      { type: "section", text: { type: "mrkdwn", text: `<${escapeSlack(link)}|${OPEN}>`, verbatim: true } },
    ],
  }),
  teams: ({ title, body, link }) => ({
    type: "message",
    attachments: [
      {
        contentType: "application/vnd.microsoft.card.adaptive",
        content: {
          $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
          type: "AdaptiveCard",
          version: "1.4",
          body: [
            { type: "RichTextBlock", inlines: [{ type: "TextRun", text: title, weight: "Bolder" }] },
            { type: "RichTextBlock", inlines: [{ type: "TextRun", text: body }] },
          ],
          actions: [{ type: "Action.OpenUrl", title: OPEN, url: link }],
        },
      },
    ],
  }),
};

function signatureOf(secret: string, ...parts: string[]): string {
  const key = secret.startsWith(SECRET_PREFIX) ? Buffer.from(secret.slice(SECRET_PREFIX.length), "base64") : secret;
  return `v1,${createHmac("sha256", key).update(parts.join(".")).digest("base64")}`;
}

export function createWebhook({ url, form }: WebhookSettings, secret: string): Send {
  return async (message) => {
    const [body, seconds] = [JSON.stringify(FORMS[form](message)), String(Math.floor(Date.now() / 1000))];
    const response = await fetch(url, {
      method: "POST",
      body,
      headers: {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": seconds,
        "webhook-signature": signatureOf(secret, message.id, seconds, body),
      },
      redirect: "manual",
      signal: AbortSignal.timeout(SEND_WITHIN_MS),
    }).catch((error: Error) => {
      throw new Error(`The webhook cannot be reached: ${storable(messageOf(error.cause ?? error), 200)}`);
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`The webhook answered ${response.status}.`);
    return undefined;
  };
}
