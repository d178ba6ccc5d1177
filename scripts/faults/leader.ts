import { connect } from "nats";
import { STREAM } from "#infra/event-log/log/store.js";

/** The node that leads the log, if all nodes name the same one, and its followers are current. */
export async function leaderAmong(urls: string[]): Promise<string | undefined> {
  const names = new Set(await Promise.all(urls.map((url) => leaderAt(new URL(url)).catch(() => undefined))));
  return names.size === 1 ? [...names][0] : undefined;
}

async function leaderAt({ host, username: user, password: pass }: URL): Promise<string | undefined> {
  const connection = await connect({ servers: host, user, pass, timeout: 1000, reconnect: false });
  try {
    const { cluster } = await (await connection.jetstreamManager({ timeout: 1000 })).streams.info(STREAM);
    const followers = cluster?.replicas?.filter(({ current, active }) => current && active < 1.5e9);
    return followers?.length === 2 ? cluster?.leader : undefined;
  } finally {
    await connection.close();
  }
}
