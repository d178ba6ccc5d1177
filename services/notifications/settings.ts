import * as v from "valibot";
import { type ReadSettings, setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, oneOf, serverUrlWith, urlsWith } from "#infra/settings/values.js";

export const WEBHOOK_FORMS = ["json", "slack", "teams"] as const;
export type WebhookForm = (typeof WEBHOOK_FORMS)[number];

const FORM_BY_HOST: readonly [RegExp, WebhookForm][] = [
  [/^hooks\.slack(-gov)?\.com$/, "slack"],
  [/\.(logic\.azure|powerplatform|webhook\.office)\.com$/, "teams"],
];

const WebUrl = (example: string) =>
  v.pipe(
    urlsWith(["https:", "http:"], example),
    v.check((text) => !/^[^/]*\/\/[^/]*@/.test(text), "must have no user or password"),
  );
const PublicUrl = v.pipe(
  WebUrl("https://fieldcast.example.org"),
  v.check((text) => !/[?#]/.test(text), "must have no query or fragment"),
  v.transform((text) => text.replace(/\/+$/, "")),
);
const SmtpUrl = serverUrlWith(["smtp:", "smtps:"], "smtp://user:password@mail.example.org:587");
const Address = v.pipe(
  v.string(),
  v.maxLength(254),
  v.regex(/^[^\s@<>",;]+@[^\s@<>",;]+$/, "must be an address such as staff@example.org"),
);
const Secret = v.pipe(
  v.string(),
  v.check((text) => /^[!-~]{16,512}$/.test(text), "must be 16 to 512 characters of ASCII, with no spaces"),
);

export const NOTIFY_SETTINGS = {
  publicUrl: setting("FIELDCAST_PUBLIC_URL", PublicUrl, "where people reach the console, for the links in notices"),
  url: setting("FIELDCAST_NOTIFY_URL", WebUrl("https://hooks.example.org/fieldcast"), "a webhook to send notices to"),
  form: setting("FIELDCAST_NOTIFY_FORMAT", oneOf(WEBHOOK_FORMS), "json, slack or teams; by the URL's host if unset"),
  secret: setting("FIELDCAST_NOTIFY_SECRET", Secret, "signs the webhook's messages; made from the secret key if unset"),
  smtpUrl: setting("FIELDCAST_NOTIFY_SMTP_URL", SmtpUrl, "a mail server to send notices through"),
  to: setting(
    "FIELDCAST_NOTIFY_EMAIL_TO",
    v.pipe(listOf(Address), v.maxLength(50)),
    "who gets them by email, with commas",
  ),
  from: setting("FIELDCAST_NOTIFY_EMAIL_FROM", Address, "their sender; the first recipient if unset"),
};

export interface WebhookSettings {
  url: string;
  form: WebhookForm;
}

export interface EmailSettings {
  smtpUrl: string;
  to: string[];
  from: string;
}

export interface NotifySettings {
  publicUrl?: string;
  secret?: string;
  webhook?: WebhookSettings;
  email?: EmailSettings;
}

export function readNotifySettings(read: ReadSettings): NotifySettings {
  const { publicUrl, url, form, secret, smtpUrl, to, from = to?.[0] ?? "" } = read(NOTIFY_SETTINGS);
  if (!smtpUrl !== !to)
    throw new UsageError("FIELDCAST_NOTIFY_SMTP_URL and FIELDCAST_NOTIFY_EMAIL_TO go together; set both or neither.");
  const usualForm = url && FORM_BY_HOST.find(([host]) => host.test(new URL(url).hostname))?.[1];
  return {
    publicUrl,
    secret,
    webhook: url ? { url, form: form ?? (usualForm || "json") } : undefined,
    email: smtpUrl && to ? { smtpUrl, to, from } : undefined,
  };
}
