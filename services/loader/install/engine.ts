import { basename } from "node:path";
import { runProgram } from "../program.js";

const QUICK_MS = 120_000;
const UP_MS = 600_000;
const LOAD_MS = 3_600_000;

export interface Image {
  repository: string;
  tag: string;
  id: string;
}

export interface Container {
  imageId: string;
  /** `running`, `restarting`, `exited` and so on. */
  status: string;
  /** Empty if it has no health check. */
  health: string;
  startedAt: string;
  exitCode: number;
}

interface Inspected {
  Image: string;
  Config?: { Labels?: Record<string, string> | null };
  State: { Status: string; StartedAt: string; ExitCode: number; Health?: { Status?: string } | null };
}

/** Every command that the loader gives to Docker, or to a program that takes the same words. */
export interface Engine {
  /** Newest first. */
  images(): Promise<Image[]>;
  /** Gives the names, or else the ids, of what the archive held. */
  load(path: string, signal: AbortSignal): Promise<string[]>;
  idOf(image: string): Promise<string>;
  tag(id: string, name: string): Promise<unknown>;
  /** Removes the name, and the image too if that was its last. */
  untag(name: string): Promise<unknown>;
  services(): Promise<string[]>;
  up(service: string): Promise<unknown>;
  remove(service: string): Promise<unknown>;
  containersOf(service: string): Promise<Container[]>;
  /** A second container of a service, which `up` leaves alone. */
  runBeside(service: string, container: string, variable: string): Promise<unknown>;
  isRunning(container: string): Promise<boolean>;
  setRestart(container: string, policy: "unless-stopped" | "no"): Promise<unknown>;
  discard(container: string): Promise<unknown>;
}

/** Podman leaves out the algorithm in some places, and puts a registry before a name that has none. */
const bareId = (id: string): string => id.trim().replace(/^sha256:/, "");
export const bareName = (name: string): string => name.replace(/^(localhost|docker\.io)\//, "");

export function openEngine(command: string[], composeFile: string): Engine {
  async function run(args: string[], timeoutMs = QUICK_MS, signal?: AbortSignal): Promise<string> {
    const name = [basename(command[0] ?? ""), args[0], ...(args[0] === "compose" ? [args[3]] : [])].join(" ");
    return String(await runProgram([...command, ...args], { timeoutMs, signal, name }));
  }
  const compose = (args: string[], timeoutMs?: number): Promise<string> =>
    run(["compose", "-f", composeFile, ...args], timeoutMs);
  const linesOf = (output: string): string[] => output.split(/\s*\n\s*/).filter(Boolean);
  const inspect = async (containers: string[]): Promise<Inspected[]> =>
    JSON.parse(await run(["container", "inspect", ...containers]));

  return {
    images: async () =>
      linesOf(await run(["images", "--no-trunc", "--format", "{{.Repository}} {{.Tag}} {{.ID}}"])).map((line) => {
        const [repository = "", tag = "", id = ""] = line.split(" ");
        return { repository: bareName(repository), tag, id: bareId(id) };
      }),
    load: async (path, signal) =>
      linesOf(await run(["load", "-i", path], LOAD_MS, signal)).flatMap(
        (line) => /^Loaded image(?: ID|\(s\))?: (\w\S*)$/.exec(line)?.[1]?.split(",") ?? [],
      ),
    idOf: async (image) => bareId(await run(["image", "inspect", "--format", "{{.Id}}", image])),
    tag: (id, name) => run(["tag", id, name]),
    untag: (name) => run(["rmi", name]),
    services: async () => linesOf(await compose(["config", "--services"])),
    up: (service) => compose(["up", "-d", service], UP_MS),
    remove: (service) => compose(["rm", "--stop", "--force", service], UP_MS),
    async containersOf(service) {
      const ids = linesOf(await compose(["ps", "--all", "--quiet", service]));
      return (ids.length > 0 ? await inspect(ids) : [])
        .filter(({ Config }) => Config?.Labels?.["com.docker.compose.oneoff"] !== "True")
        .map(({ Image, State }) => ({
          imageId: bareId(Image),
          status: State.Status,
          health: State.Health?.Status ?? "",
          startedAt: State.StartedAt,
          exitCode: State.ExitCode,
        }));
    },
    runBeside: (service, container, variable) =>
      compose(["run", "--detach", "--no-deps", "--name", container, "--env", variable, service]),
    isRunning: (container) =>
      inspect([container]).then(
        ([one]) => one?.State.Status === "running",
        () => false,
      ),
    setRestart: (container, policy) => run(["update", "--restart", policy, container]),
    discard: (container) => run(["rm", "--force", container]),
  };
}
