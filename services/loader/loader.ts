import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { messageOf } from "#infra/process/errors.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { Wakeup } from "#infra/process/waiting.js";
import { RequestError } from "../client/errors.js";
import type { LoaderEvent } from "./events.js";
import { isHandingOver } from "./install/handover.js";
import { openLedger } from "./ledger.js";
import { type Link, openLink } from "./link.js";
import { serveLocally } from "./local-api.js";
import { readConfFile } from "./security/conf-file.js";
import { openIdentity } from "./security/identity.js";
import { type LoaderSettings, withDefaults } from "./settings.js";
import { firstStatus, type LoaderStatus, note } from "./status.js";
import { createUpdater } from "./updater.js";
import { Waits } from "./waits.js";

export interface LoaderOptions extends Partial<LoaderSettings> {
  /** One round, with no stream and no waiting. */
  once?: boolean;
  onEvent?(event: LoaderEvent): void;
}

export interface Loader {
  /** Kept current. */
  status: LoaderStatus;
  /** Of the loopback API, if there is one. */
  url?: string;
  /** Resolves when the loader has stopped, or its one round is over. `status` says how that went. */
  done: Promise<void>;
  /** A download is left so that it resumes. */
  stop(): Promise<void>;
}

/** Rejects if device.conf is unusable or another loader has the folder. Whatever goes wrong later is tried again. */
export async function startLoader({ once, onEvent, ...given }: LoaderOptions = {}): Promise<Loader> {
  const settings = withDefaults(given);
  const { downloadDir, intervalMs } = settings;
  readConfFile(settings.deviceConf, settings.url);
  for (const folder of [downloadDir, dirname(settings.statePath)]) mkdirSync(folder, { recursive: true });
  const lock = await lockFolder(downloadDir);
  if (!lock) throw new Error(`Another loader is using ${resolve(downloadDir)}.`);

  const stopping = new AbortController();
  const { signal } = stopping;
  const status = firstStatus(settings);
  const emit = (event: LoaderEvent): void => {
    note(status, event);
    onEvent?.(event);
  };
  const warn = (message: string): void => emit({ type: "warning", message });
  const [ledger, waits, wakeup] = [openLedger(settings.statePath, warn), new Waits(settings.waitsMs), new Wakeup()];
  let link: Link | undefined;
  let listening: Promise<void> | undefined;
  let isRefused = false;
  let isOnTrial = isHandingOver(settings, warn);

  const requireLink = (): Link => {
    if (!link) throw new Error("The device's credentials are not open.");
    return link;
  };
  const updater = createUpdater({ settings, ledger, waits, link: requireLink, emit, signal });

  async function connect(): Promise<void> {
    const identity = await openIdentity(settings, warn, signal);
    signal.throwIfAborted();
    link?.close();
    link = openLink(identity, settings, ledger, signal);
    emit({ type: "unsealed", email: identity.email, provider: identity.provider, isSealed: identity.isSealed });
    listening = undefined;
    // After a refusal the stream would only be refused too, and each login counts against the device.
    if (!isRefused) listen();
  }

  function listen(): void {
    if (once) return;
    listening ??= link?.listen((resourceName) => {
      waits.cutShort(resourceName);
      wakeup.notify();
    });
  }

  async function round(): Promise<void> {
    try {
      // A password that is refused may have been replaced in device.conf since it was read.
      await (link && !isRefused ? Promise.resolve() : connect()).finally(updater.settle);
      isOnTrial = false;
      await updater.update();
      listen();
      isRefused = false;
      Object.assign(status, { status: "ok", error: null });
    } catch (error) {
      if (signal.aborted) return;
      isRefused = error instanceof RequestError && error.status === 401;
      const isNew = status.error !== messageOf(error);
      Object.assign(status, { status: "degraded", error: messageOf(error) });
      if (isNew && !once) warn(`${status.error} The loader goes on trying.`);
    }
  }

  /** A new loader that cannot log in could never fetch a fix for itself. Once accepted, it is healthy offline too. */
  function whyUnhealthy(): string | undefined {
    if (!link) return status.error ?? "The credentials are not open yet.";
    return isOnTrial && !link.isLoggedIn() ? "This new loader has not logged in yet." : undefined;
  }

  const api = await serveLocally(settings, status, ledger, whyUnhealthy).catch((error: unknown) =>
    // Updates matter more, not least because one may be the fix.
    warn(`The loopback API is off: port ${settings.port} cannot be used (${messageOf(error)}). Set LOADER_PORT.`),
  );
  if (api) emit({ type: "listening", url: api.url });

  const done = (async () => {
    status.versions = await updater.versions().catch(() => ({}));
    while (!signal.aborted) {
      const startMs = performance.now();
      await round();
      if (once) break;
      const afterFailureMs = status.error && !isRefused ? settings.waitsMs[0] : undefined;
      await wakeup.wait(signal, Math.min(intervalMs, afterFailureMs ?? intervalMs, waits.nextInMs(startMs)));
    }
  })().finally(async () => {
    link?.close();
    await Promise.all([listening, api?.close()]);
    lock.release();
  });
  return {
    status,
    url: api?.url,
    done,
    stop() {
      stopping.abort();
      return done;
    },
  };
}
