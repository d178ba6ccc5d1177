// compose.yaml's services as local processes with its settings, where every link between two of them can be broken.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { fieldcast, type Running, run } from "#harness/processes.js";
import { type Proxy as Link, startProxy } from "#harness/proxy.js";
import { MINIO, startS3 } from "#harness/s3.js";
import { allOf, type Need, program, temporaryFolder, until } from "#harness/testing.js";
import type { S3Settings } from "#infra/blobs/s3-backend.js";
import { findNatsServer } from "#infra/embedded/nats-program.js";
import { freePorts } from "#infra/process/ports.js";
import { readCompose, type Service } from "./compose.js";
import { handOver, leaderAmong } from "./leader.js";
import { type Member, memberOf, postgresIn } from "./member.js";

const HAPROXY_PATH = "/usr/sbin/haproxy";
const RUN_NATS = join(ROOT, "infra/deploy/cluster/run-nats.sh");
export const HAPROXY: Need = program(HAPROXY_PATH, "-v");
export const CLUSTER: Need = allOf(HAPROXY, MINIO);
const [NATS_PORT, ROUTE_PORT, HTTP_PORT] = [4222, 6222, 8080];
const logger = pino({ level: "silent" });

export interface Cluster {
  /** Through the proxy, as clients reach it. */
  api: Api;
  gateways: Api[];
  /** Every Fieldcast process, workers too. */
  processes: Api[];
  s3: S3Settings;
  /** By a service's name without its number: `nats`, `gateway`, `postgres`. */
  members(kind?: string): Member[];
  /** Those that begin or end at the service, and if `other` is given, have that kind at their other end. */
  linksOf(name: string, other?: string): Link[];
  /** The NATS node that leads the log, once all three replicas are current. */
  leader(): Promise<Member>;
  /** Has that NATS node lead the log. */
  elect(name: string): Promise<void>;
  /** Waits for a gateway that is ready. The proxy finds one that has started only at its next check. */
  reachable(): Promise<void>;
  stop(): Promise<void>;
}

export const runHaproxy = (configFile: string): Running => run(HAPROXY_PATH, ["-db", "-V", "-f", configFile]);
const kindOf = (name: string): string => name.replace(/-\d+$/, "");

export interface ClusterOptions {
  /** What to add to a Fieldcast process's environment. It is asked at each start. */
  envOf?(name: string): NodeJS.ProcessEnv | undefined;
  /** Where a NATS node keeps its files. */
  storeOf?(name: string): string;
}

export async function startCluster({ envOf, storeOf }: ClusterOptions = {}): Promise<Cluster> {
  const { services, secrets } = readCompose();
  const folder = temporaryFolder();
  const stops: (() => unknown)[] = [];
  const members: Member[] = [];
  const processNames: string[] = [];
  const links: { from: string; to: string; link: Link }[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(members.map((member) => member.name === "postgres" || member.kill()));
    for (const { link } of links) link.close();
    for (const one of stops) await one();
  };

  const s3 = await startS3({ after: (hook) => stops.push(hook) });
  const spare = await freePorts(2 * services.length);
  /** By `name:port` as compose.yaml has it. */
  const ports = new Map([["s3:7070", Number(new URL(s3.endpoint).port)]]);
  const portOf = (name: string, port: number | string): number =>
    ports.get(`${name}:${port}`) ?? (ports.set(`${name}:${port}`, spare.pop() ?? 0).get(`${name}:${port}`) as number);
  const addressIn = new RegExp(`\\b(${services.map(({ name }) => name).join("|")}):(\\d{4})\\b`, "g");

  /** Gives a service's own addresses its ports, and each address of another a link. */
  async function localised(text: string, from: string): Promise<string> {
    const hosts = new Map<string, string>();
    for (const [address, to = "", port = ""] of text.matchAll(addressIn)) {
      if (hosts.has(address)) continue;
      const link = await startProxy(`http://127.0.0.1:${portOf(to, port)}`);
      links.push({ from, to, link });
      hosts.set(address, new URL(link.url).host);
    }
    return text
      .replace(addressIn, (address) => hosts.get(address) ?? address)
      .replace(/0\.0\.0\.0:(\d+)/g, (_, port: string) => `127.0.0.1:${portOf(from, port)}`);
  }

  async function memberFor({ name, image, command, environment, config }: Service): Promise<Member | undefined> {
    const isFieldcast = image === "fieldcast" && command[0] === "serve";
    if (!isFieldcast && !["nats", "haproxy", "postgres"].includes(image)) return undefined;
    const [home, file] = [join(folder, name), join(folder, `${name}.conf`)];
    const env = JSON.parse(await localised(JSON.stringify(environment), name));
    if (image === "postgres") return postgresIn(home, portOf(name, 5432), env.POSTGRES_PASSWORD, stops);
    if (isFieldcast) {
      processNames.push(name);
      const args = [...command, "--port", String(portOf(name, HTTP_PORT)), "--data-dir", home];
      const all = { ...env, S3_ACCESS_KEY: s3.accessKey, S3_SECRET_KEY: s3.secretKey };
      return memberOf(name, /is ready/, () => fieldcast(args, { env: { ...all, ...envOf?.(name) } }));
    }
    const text = await localised(config, name);
    if (image === "nats") {
      // Nodes would otherwise learn each other's own ports, and go round the links.
      const nowhere = await startProxy(`http://127.0.0.1:${portOf(name, ROUTE_PORT)}`);
      nowhere.cut(true);
      stops.push(nowhere.close);
      const store = storeOf?.(name) ?? home;
      writeFileSync(file, text.replace('"/data"', JSON.stringify(store)));
      const args = ["--config", file, "--cluster_advertise", new URL(nowhere.url).host];
      const launch = (): Running => run("sh", [RUN_NATS, store, findNatsServer(folder, logger), ...args], { env });
      return memberOf(name, /Server is ready/, launch, { restarts: true });
    }
    writeFileSync(file, text);
    return memberOf(name, /polling mechanism/, () => runHaproxy(file));
  }

  const key = secrets.FIELDCAST_ADMIN_KEY ?? "";
  const apiOf = (name: string): Api => new Api(`http://127.0.0.1:${portOf(name, HTTP_PORT)}`, key);
  const ofKind = (kind?: string): Member[] => members.filter(({ name }) => !kind || kindOf(name) === kind);
  async function reachable(): Promise<void> {
    const proxy = apiOf("proxy");
    await until("the proxy has found a gateway", () => proxy.get("/ready").catch(() => false), 30_000);
  }
  try {
    for (const service of services) {
      const member = await memberFor(service);
      if (member) members.push(member);
    }
    // All at once, as Docker starts them.
    const starts = await Promise.allSettled(members.map((member) => member.start()));
    for (const start of starts) if (start.status === "rejected") throw start.reason;
    await reachable();
  } catch (error) {
    await stop();
    throw error;
  }
  const natsUrls = ofKind("nats").map(
    ({ name }) => `nats://fieldcast:${secrets.NATS_PASSWORD}@127.0.0.1:${portOf(name, NATS_PORT)}`,
  );
  return {
    api: apiOf("proxy"),
    gateways: ofKind("gateway").map(({ name }) => apiOf(name)),
    processes: processNames.map(apiOf),
    s3,
    members: ofKind,
    reachable,
    linksOf: (name, other) =>
      links.flatMap(({ from, to, link }) => {
        const far = from === name ? to : to === name ? from : undefined;
        return far && (!other || kindOf(far) === other) ? [link] : [];
      }),
    async leader() {
      const name = await until("the log has a leader and three current replicas", () => leaderAmong(natsUrls), 90_000);
      return members.find((member) => member.name === name) as Member;
    },
    async elect(name) {
      const leads = async (): Promise<boolean> => {
        const leader = await leaderAmong(natsUrls);
        if (leader && leader !== name) await handOver(natsUrls[0] ?? "", name);
        return leader === name;
      };
      await until(`${name} leads the log`, leads, 90_000);
    },
    stop,
  };
}
