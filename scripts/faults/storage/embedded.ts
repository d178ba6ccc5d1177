import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { TestServer } from "#harness/server.js";
import { mountSmallDisk } from "#harness/small-disk.js";
import { steppedClock } from "#harness/stepped-clock.js";
import { until } from "#harness/testing.js";
import { DISK_BYTES, type Installation } from "./installation.js";

/** `fieldcast serve` with nothing outside it, and its data folder on a small disk. */
export async function startEmbedded(env: NodeJS.ProcessEnv = {}): Promise<Installation> {
  const [disk, clock] = [mountSmallDisk(DISK_BYTES), steppedClock()];
  const NODE_OPTIONS = `${clock.env.NODE_OPTIONS} ${env.NODE_OPTIONS ?? ""}`;
  const server = await new TestServer({ dataDir: join(disk.path, "data"), env: { NODE_OPTIONS } }).start();
  let loggedBefore = "";
  return {
    api: server,
    gateways: [server],
    processes: [server],
    clocks: [clock],
    members: () => [{ name: "the server", logged: () => loggedBefore + (server.process?.output.stderr ?? "") }],
    replicas: [
      {
        name: "the server",
        disk,
        folder: join(server.dataDir, "nats"),
        async kill(signal) {
          if (signal === "SIGTERM") return void (await server.stop());
          server.signal("nats", signal);
          await server.stop(signal);
          await until("NATS has ended", () => !server.pidOf("nats"));
        },
        async start() {
          loggedBefore += server.process?.output.stderr;
          await server.start();
        },
        async lead() {},
      },
    ],
    replaceBlob(sha256, bytes) {
      const path = join(server.dataDir, "blobs", sha256.slice(0, 2), sha256);
      return bytes ? writeFile(path, bytes) : rm(path);
    },
    async stop() {
      await server.stop();
      disk.unmount();
    },
  };
}
