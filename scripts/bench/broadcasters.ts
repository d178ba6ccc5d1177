import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Api } from "#harness/api.js";
import { run } from "#harness/processes.js";
import type { TestServer } from "#harness/server.js";
import { temporaryFolder, until } from "#harness/testing.js";
import { freePort } from "#infra/process/ports.js";
import { PLAN } from "#services/flights/routes/examples.js";
import { PLACE } from "#services/flights/routes/schemas.js";
import { childrenOf } from "./cpu.js";
import { requestOf } from "./lean-http.js";
import { positionOf } from "./numbered-events.js";

const WAYPOINT_ID = "rough-1";

/** A server that sends what is published to all who follow it. */
export interface Broadcaster {
  name: string;
  port: number;
  /** The process that holds the streams. Its engines are below it. */
  readonly pid: number;
  newTopic(): Promise<Topic>;
  /** Waits for the work that it does after its answers. */
  settled(): Promise<void>;
  stop(): Promise<unknown>;
}

export interface Topic {
  streamPath: string;
  /** The request for its stream. */
  follow(headers?: Record<string, string>): string;
  /** The request that publishes the event with this number. */
  publish(number: number): string;
}

/** A topic is a flight, and an event an update of its waypoint. The keys have the roles that real callers would have. */
export async function fieldcastOn(server: TestServer): Promise<Broadcaster> {
  const keyFor = async (role: string): Promise<Record<string, string>> => ({
    authorization: `Bearer ${await server.makeKey(role, { requests_per_minute: 10_000_000 })}`,
  });
  const [operator, analyst] = [await keyFor("operator"), await keyFor("analyst")];
  return {
    name: "Fieldcast",
    port: Number(new URL(server.url).port),
    get pid() {
      return server.process?.child.pid ?? 0;
    },
    async newTopic() {
      const path = `/flights/${(await server.post("/flights", { ...PLAN, rough_waypoints: [PLACE] })).flight_id}`;
      const streamPath = `${path}/stream`;
      return {
        streamPath,
        follow: (headers) => requestOf("GET", streamPath, { accept: "text/event-stream", ...analyst, ...headers }),
        publish: (number) =>
          requestOf("PUT", `${path}/waypoints/${WAYPOINT_ID}`, operator, JSON.stringify(positionOf(number))),
      };
    },
    settled: () => server.caughtUp(),
    stop: () => server.stop(),
  };
}

/** No access log, no key to check and nothing on disk. Its frames have the event name and data of Fieldcast's. */
function nchanConfig(port: number): string {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  return `
    load_module ${process.env.NCHAN_MODULE ?? "/usr/lib/nginx/modules/ngx_nchan_module.so"};
    daemon off;
    pid nginx.pid;
    worker_processes 1;
    worker_rlimit_nofile 16384;
    events { worker_connections 16000; multi_accept on; }
    http {
      access_log off;
      keepalive_requests 100000000;
      keepalive_timeout 600s;
      ${temporary.join(" ")}
      server {
        listen 127.0.0.1:${port} backlog=16384;
        location ~ ^/publish/(.+)$ { nchan_publisher http; nchan_channel_id $1; nchan_message_buffer_length 1000; }
        location ~ ^/follow/(.+)$ { nchan_subscriber eventsource; nchan_channel_id $1; }
      }
    }`;
}

/** Debian's nginx-light and libnginx-mod-nchan, with one worker. */
export async function startNchan(): Promise<Broadcaster> {
  const [folder, port] = [temporaryFolder(), await freePort()];
  writeFileSync(join(folder, "nginx.conf"), nchanConfig(port));
  const options = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  const nginx = run("nginx", options, { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  const ended = nginx.finished.then(({ stderr }) => stderr, String);
  const answers = (): Promise<unknown> => new Api(`http://127.0.0.1:${port}`, "").ask("GET", "/publish/none");
  const started = await Promise.race([ended, until("nginx answers", () => answers().catch(() => false))]);
  if (typeof started === "string") throw new Error(`This needs nginx-light and libnginx-mod-nchan: ${started}`);
  const [pid] = childrenOf(nginx.child.pid ?? 0);
  if (!pid) throw new Error("nginx has no worker.");
  // A master that is killed leaves its worker running.
  const endWorker = (): void => void process.kill(pid, "SIGKILL");
  process.prependListener("exit", endWorker);
  return {
    name: "Nchan",
    port,
    pid,
    async newTopic() {
      const channel = randomUUID();
      const streamPath = `/follow/${channel}`;
      return {
        streamPath,
        follow: (headers) => requestOf("GET", streamPath, { accept: "text/event-stream", ...headers }),
        publish(number) {
          const data = JSON.stringify({ waypoint_id: WAYPOINT_ID, gps: positionOf(number) });
          return requestOf("POST", `/publish/${channel}`, { "x-eventsource-event": "route_api_updated" }, data);
        },
      };
    },
    settled: async () => {},
    stop() {
      process.off("exit", endWorker);
      return nginx.end();
    },
  };
}
