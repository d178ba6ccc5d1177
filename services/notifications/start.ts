import type { Channel } from "#domain/notifications/notices.js";
import type { Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Routes } from "../gateway/context.js";
import type { HealthChecks } from "../gateway/health.js";
import type { Send } from "./message.js";
import { type NotifierOptions, startNotifier } from "./notifier.js";
import { notificationRoutes } from "./routes/routes.js";
import type { NotifySettings } from "./settings.js";
import { createWebhook, SECRET_PREFIX } from "./webhook.js";

export interface NotificationOptions extends Omit<NotifierOptions, "senders" | "consoleUrl"> {
  vault: Vault;
  health: HealthChecks;
  keep<Part extends Worker>(part: Part): Part;
}

export interface Notifications {
  routes: Routes;
  /** Call it once the process listens. Links lead to `ownUrl` unless a public one is set. */
  start(ownUrl: string): Promise<void>;
}

/** It needs no role: every process that knows where notices go stands ready to send them. */
export async function openNotifications(
  options: NotificationOptions,
  settings: NotifySettings,
): Promise<Notifications> {
  const { vault, health, keep, logger } = options;
  const { webhook, email, secret = SECRET_PREFIX + vault.lastingKeyFor("webhooks").toString("base64") } = settings;
  const senders = new Map<Channel, Send>();
  if (webhook) senders.set("webhook", createWebhook(webhook, secret));
  if (email) senders.set("email", (await import("./email.js")).createEmail(email));
  let consoleUrl = "";
  return {
    routes: notificationRoutes({ ...options, senders, secret, consoleUrl: () => consoleUrl }),
    async start(ownUrl) {
      consoleUrl = settings.publicUrl ?? ownUrl;
      if (senders.size === 0) return;
      if (!settings.publicUrl)
        logger.warn(`Notices link to ${ownUrl}. Set FIELDCAST_PUBLIC_URL to where people reach the console.`);
      health.set("notifications", keep(await startNotifier({ ...options, senders, consoleUrl })).health);
    },
  };
}
