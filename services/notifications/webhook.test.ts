import * as assert from "node:assert/strict";
import { startWebhook } from "#harness/receivers.js";
import { tests } from "#harness/testing.js";
import { createReader } from "#infra/settings/setting.js";
import { readNotifySettings } from "./settings.js";
import { createWebhook } from "./webhook.js";

const test = tests();
const hook = await startWebhook();
test.after(hook.close);
const HOSTILE = "<!channel> *bold* [click](https://elsewhere.example) & <at>all</at>";
const MESSAGE = { id: "1", noticeId: "1", title: HOSTILE, body: "It is away.", link: "https://f.example/#/a?b=1&c=2" };
const read = (env) => readNotifySettings(createReader(env));

async function sentAs(form) {
  await createWebhook({ url: hook.url, form }, "a secret")(MESSAGE);
  return hook.taken.at(-1).body;
}

test("Slack and Teams get users' text only where they read no markup", async () => {
  const { text, mrkdwn, blocks } = await sentAs("slack");
  assert.deepEqual([/[<>]/.test(text), mrkdwn], [false, false]);
  assert.deepEqual(
    blocks.map(({ text }) => [text.type, text.text]),
    [
      ["plain_text", `${HOSTILE}\nIt is away.`],
      ["mrkdwn", "<https://f.example/#/a?b=1&amp;c=2|Open in Fieldcast>"],
    ],
  );
  const [{ contentType, content }] = (await sentAs("teams")).attachments;
  assert.equal(contentType, "application/vnd.microsoft.card.adaptive");
  assert.deepEqual(
    content.body.flatMap(({ inlines }) => inlines.map(({ type, text }) => [type, text])),
    [
      ["TextRun", HOSTILE],
      ["TextRun", "It is away."],
    ],
  );
  assert.equal(content.actions[0].url, MESSAGE.link);
});

test("a redirect is a failure, since it would lose the body", async () => {
  hook.status = 302;
  await assert.rejects(sentAs("json"), /The webhook answered 302/);
});

test("the form follows the host unless it is named, and half a set-up is refused by name", () => {
  const formOf = (host, more) => read({ FIELDCAST_NOTIFY_URL: `https://${host}/x`, ...more }).webhook.form;
  const hosts = [
    "hooks.slack.com",
    "prod-1.westeurope.logic.azure.com",
    "a.environment.api.powerplatform.com",
    "example.org",
  ];
  assert.deepEqual(
    hosts.map((host) => formOf(host)),
    ["slack", "teams", "teams", "json"],
  );
  assert.equal(formOf("chat.example.org", { FIELDCAST_NOTIFY_FORMAT: "Slack" }), "slack");
  assert.throws(() => read({ FIELDCAST_NOTIFY_EMAIL_TO: "a@example.org" }), /FIELDCAST_NOTIFY_SMTP_URL.*go together/);
  assert.throws(
    () => read({ FIELDCAST_NOTIFY_SMTP_URL: "smtp://m", FIELDCAST_NOTIFY_EMAIL_TO: "staff" }),
    /must be an address/,
  );
  assert.throws(
    () => read({ FIELDCAST_NOTIFY_URL: "https://u:hunter2@example.org" }),
    ({ message }) => !message.includes("hunter2"),
  );
});

test.run();
