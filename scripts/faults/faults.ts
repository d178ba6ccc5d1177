import type { Proxy as Link } from "#harness/proxy.js";
import { pause } from "#infra/process/waiting.js";
import type { Cluster } from "./cluster.js";
import type { Member } from "./member.js";

export interface Scene {
  cluster: Cluster;
  leader: Member;
  agents: Member[];
  pick<Item>(items: readonly Item[]): Item;
}

export interface Struck {
  what: string;
  heal(): unknown;
}

/** What is struck stays away until `heal`, so delivery must resume without it. */
export type Fault = (scene: Scene) => Promise<Struck>;
type Blow = (member: Member, scene: Scene) => Promise<Struck>;

const BRIEF_MS = 1500;
const WORKERS = ["steerer", "projector", "imager"];

const kill: Blow = async (member) => {
  await member.kill();
  return { what: `kill ${member.name}`, heal: member.start };
};

const stop: Blow = async (member) => {
  member.pause();
  return { what: `pause ${member.name}`, heal: member.resume };
};

const reset = (links: Link[]): Struck["heal"] => {
  for (const link of links) link.cut(true);
  return () => links.map((link) => link.cut());
};

const silence = (links: Link[]): Struck["heal"] => {
  const releases = links.map((link) => link.hold());
  return () => releases.map((release) => release());
};

const cutOff =
  (from?: string): Blow =>
  async ({ name }, { cluster, pick }) => {
    const how = pick([reset, silence]);
    return {
      what: `${how.name} the links of ${name}${from ? ` to ${from}` : ""}`,
      heal: how(cluster.linksOf(name, from)),
    };
  };

/** For what has no second copy. */
const briefly =
  (blow: Blow): Blow =>
  async (member, scene) => {
    const { what, heal } = await blow(member, scene);
    if (blow !== kill) await pause(BRIEF_MS);
    await heal();
    return { what: `briefly ${what}`, heal() {} };
  };

const on =
  (victims: (scene: Scene) => Member[], ...blows: Blow[]): Fault =>
  (scene) =>
    scene.pick(blows)(scene.pick(victims(scene)), scene);
const leader = (scene: Scene): Member[] => [scene.leader];
const followers = (scene: Scene): Member[] => scene.cluster.members("nats").filter((node) => node !== scene.leader);
const any =
  (...kinds: string[]) =>
  ({ cluster }: Scene): Member[] =>
    kinds.flatMap((kind) => cluster.members(kind));

export const FAULTS = {
  "kill-leader": on(leader, kill),
  "silence-leader": on(leader, stop, cutOff("nats"), cutOff()),
  "lose-follower": on(followers, kill, stop, cutOff("nats")),
  "kill-gateway": on(any("gateway"), kill),
  "silence-gateway": on(any("gateway"), stop, cutOff("nats"), cutOff("proxy")),
  "lose-worker": on(any(...WORKERS), kill, stop, cutOff()),
  "lose-postgres": on(any("postgres"), kill, kill, stop, cutOff()),
  "lose-proxy": on(any("proxy"), briefly(kill), briefly(stop), briefly(cutOff())),
  "lose-agent": on(({ agents }) => agents, briefly(kill), briefly(kill), briefly(stop)),
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

/** As in a rolling upgrade: it is asked to stop, and the work must go on both without it and once it is back. */
export function restartOf(member: Member): Fault {
  const end: Blow = async () => {
    await member.kill("SIGTERM");
    return { what: `stop ${member.name}`, heal: member.start };
  };
  return (scene) => (member.name === "proxy" ? briefly(end) : end)(member, scene);
}
