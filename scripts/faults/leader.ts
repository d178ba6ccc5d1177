import { connect, type NatsConnection } from "nats";
import { STREAM } from "#infra/event-log/log/store.js";

const TIMEOUT_MS = 1000;

/** The node that leads the log, if all nodes name the same one, and its followers are current. */
export async function leaderAmong(urls: string[]): Promise<string | undefined> {
  const names = new Set(await Promise.all(urls.map((url) => askAt(url, leaderOf))));
  return names.size === 1 ? [...names][0] : undefined;
}

/** Asks the leader to step down in favour of that node. It may not do so. */
export async function handOver(url: string, name: string): Promise<void> {
  const body = JSON.stringify({ placement: { preferred: name } });
  await askAt(url, (nats) => nats.request(`$JS.API.STREAM.LEADER.STEPDOWN.${STREAM}`, body, { timeout: TIMEOUT_MS }));
}

async function leaderOf(nats: NatsConnection): Promise<string | undefined> {
  const { cluster } = await (await nats.jetstreamManager({ timeout: TIMEOUT_MS })).streams.info(STREAM);
  const followers = cluster?.replicas?.filter(({ current, active }) => current && active < 1.5e9);
  return followers?.length === 2 ? cluster?.leader : undefined;
}

/** Undefined if the node does not answer. */
async function askAt<Answer>(url: string, ask: (nats: NatsConnection) => Promise<Answer>): Promise<Answer | undefined> {
  const { host, username: user, password: pass } = new URL(url);
  const nats = await connect({ servers: host, user, pass, timeout: TIMEOUT_MS, reconnect: false }).catch(() => {});
  if (!nats) return undefined;
  return ask(nats)
    .catch(() => undefined)
    .finally(() => nats.close());
}
