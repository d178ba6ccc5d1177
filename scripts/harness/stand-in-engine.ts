import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Api } from "./api.js";
import type { TestDevice } from "./device.js";
import { type ImageArchive, imageArchive } from "./image-archive.js";
import { type Running, run } from "./processes.js";
import { temporaryFolder } from "./testing.js";

/** The recording executable. Like Docker's own client it only passes its words on; bash, because it starts in no time. */
const CLIENT = `
exec 3<>/dev/tcp/127.0.0.1/$1
shift
IFS=$'\\t'
echo "$PPID$IFS$*" >&3
read -r status <&3
cat <&3 >&$((status + 1))
exit $status
`;

/** How a container of an image fares. `loader` runs the real loader, and asks its `/health`. */
export type Conduct = "healthy" | "unhealthy" | "exits" | "unchecked" | "loader";

interface Image extends ImageArchive {
  conduct: Conduct;
  /** From when a loader that fails its check counts as unhealthy, and no longer as starting. */
  isOverdue?(): boolean;
  env?: NodeJS.ProcessEnv;
}

interface Container {
  service: string;
  image: Image;
  isOneOff: boolean;
  env?: NodeJS.ProcessEnv;
  restart?: string;
  process?: Running;
}

/**
 * Records the container commands of a device's loader, and answers them as Docker with Compose would. Each service
 * runs `fieldcast/SERVICE:latest`. As with Compose, an `up` whose own container is stopped gets no further.
 */
export class StandInEngine {
  readonly calls: string[] = [];
  readonly tags = new Map<string, string>();
  readonly containers = new Map<string, Container>();
  services = ["web", "api", "loader"];
  /** The start of a command line that keeps the images in place of this, such as podman's. */
  imageStore?: string[];
  /** May throw, which fails the command. `parent` is the process that gave it. */
  before?: (call: string, parent: number) => void | Promise<void>;
  readonly #images: Image[] = [];
  readonly #device: TestDevice;
  readonly #server = createServer((socket) => void this.#serve(socket.on("error", () => {})));

  constructor(device: TestDevice) {
    this.#device = device;
  }

  async start(): Promise<this> {
    const [client, composeFile] = [join(temporaryFolder(), "docker"), join(this.#device.root, "compose.yaml")];
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    writeFileSync(client, CLIENT);
    writeFileSync(composeFile, "");
    const containerCommand = ["bash", client, String((this.#server.address() as AddressInfo).port)];
    Object.assign(this.#device.options, { composeFile, containerCommand, steadyMs: 0 });
    Object.assign(this.#device.env, {
      LOADER_COMPOSE_FILE: composeFile,
      LOADER_CONTAINER_COMMAND: containerCommand.map((word) => `"${word}"`).join(" "),
    });
    return this;
  }

  async close(): Promise<void> {
    this.#server.close();
    await this.#killAll();
  }

  async build(names: string[], conduct: Conduct = "healthy", env?: NodeJS.ProcessEnv): Promise<Image> {
    const image = { ...(await imageArchive(names)), conduct, env };
    this.#images.push(image);
    return image;
  }

  /** As a factory would leave a service. */
  async preinstall(service: string, version: string, conduct?: Conduct): Promise<Image> {
    const image = await this.build([`fieldcast/${service}:${version}`, `fieldcast/${service}:latest`], conduct);
    for (const name of image.names) this.tags.set(name, image.id);
    this.#create(service, { service, image, isOneOff: false });
    return image;
  }

  imageOf(service: string): string | undefined {
    return this.containers.get(service)?.image.id;
  }

  /** Kills every process, and starts again those that have a restart policy, as services do. */
  async powerCut(): Promise<void> {
    await this.#killAll();
    for (const [name, container] of this.containers)
      if (!container.isOneOff || container.restart === "unless-stopped") this.#create(name, container);
  }

  async #killAll(): Promise<void> {
    await Promise.all([...this.containers.values()].map(({ process }) => process?.end("SIGKILL")));
  }

  #create(name: string, container: Container): void {
    const { image, env } = container;
    if (image.conduct === "loader") container.process = this.#device.spawn(["--json"], { ...image.env, ...env });
    this.containers.set(name, container);
  }

  async #remove(name: string, signal: NodeJS.Signals): Promise<void> {
    await this.containers.get(name)?.process?.end(signal);
    this.containers.delete(name);
  }

  async #serve(socket: Socket): Promise<void> {
    try {
      const [line] = await once(
        createInterface(socket).on("error", () => {}),
        "line",
      );
      const [first, ...args]: string[] = line.split("\t");
      const parent = Number(first);
      const call = args.join(" ").replaceAll(`${this.#device.root}/`, "");
      this.calls.push(call);
      await this.before?.(call, parent);
      socket.end(`0\n${(await this.#answer(args, parent)) ?? ""}`);
    } catch (error) {
      socket.end(`1\n${(error as Error).message}`);
    }
  }

  async #answer(args: string[], parent: number): Promise<string | undefined> {
    const [verb, last = ""] = [args[0], args.at(-1)];
    if (verb === "compose") return this.#compose(args.slice(3), parent);
    if (verb === "container") return JSON.stringify(await Promise.all(args.slice(2).map((one) => this.#inspect(one))));
    if (verb === "update") return void Object.assign(this.#container(last), { restart: args[2] });
    if (verb === "rm") return void (await this.#remove(last, "SIGKILL"));
    return this.imageStore ? this.#askStore(args) : this.#keepImages(args);
  }

  async #askStore(args: string[]): Promise<string> {
    const [program = "", ...words] = this.imageStore ?? [];
    const { status, stdout, stderr } = await run(program, [...words, ...args]).finished;
    if (status !== 0) throw new Error(stderr);
    return stdout;
  }

  #keepImages([verb, ...rest]: string[]): string | undefined {
    const last = rest.at(-1) ?? "";
    if (verb === "images")
      return [...this.tags].map(([name, id]) => `${name.replace(":", " ")} sha256:${id}\n`).join("");
    if (verb === "image") return `sha256:${this.#image(this.tags.get(last) ?? last).id}\n`;
    if (verb === "tag") return void this.tags.set(last, this.#image(rest[0]).id);
    if (verb === "rmi") return void this.tags.delete(last);
    if (verb !== "load") throw new Error(`unknown command: ${verb}`);
    const image = this.#images.find(({ bytes }) => bytes.equals(readFileSync(last)));
    if (!image) throw new Error("unrecognized image format");
    for (const name of image.names) this.tags.set(name, image.id);
    return image.names.map((name) => `Loaded image: ${name}\n`).join("") || `Loaded image ID: sha256:${image.id}\n`;
  }

  #image(id = ""): Image {
    const image = this.#images.find((one) => one.id === id.trim().replace("sha256:", ""));
    if (!image) throw new Error(`No such image: ${id}`);
    return image;
  }

  #container(name: string): Container {
    const container = this.containers.get(name);
    if (!container) throw new Error(`No such container: ${name}`);
    return container;
  }

  async #compose([verb, ...rest]: string[], parent: number): Promise<string | undefined> {
    const service = rest.at(-1) ?? "";
    if (verb === "config") return `${this.services.join("\n")}\n`;
    if (verb === "ps")
      return [...this.containers].flatMap(([name, one]) => (one.service === service ? name : [])).join("\n");
    if (verb === "rm") return void (await this.#remove(service, "SIGTERM"));
    const image = this.#image(
      await this.#answer(["image", "inspect", "--format", "{{.Id}}", `fieldcast/${service}:latest`], parent),
    );
    if (verb === "run") {
      const after = (flag: string): string => rest[rest.indexOf(flag) + 1] ?? "";
      const env = Object.fromEntries([after("--env").split("=")]);
      return void this.#create(after("--name"), { service, image, isOneOff: true, env });
    }
    const old = this.containers.get(service);
    if (old?.image === image) return undefined;
    await this.#remove(service, "SIGTERM");
    if (old?.process?.child.pid === parent) throw new Error("killed with its container");
    await this.before?.(`(between two containers of ${service})`, parent);
    return void this.#create(service, { service, image, isOneOff: false });
  }

  async #inspect(name: string): Promise<object> {
    const { image, isOneOff, process } = this.#container(name);
    const { conduct } = image;
    const hasEnded = conduct === "exits" || (process?.child.exitCode ?? process?.child.signalCode ?? null) !== null;
    const health = { healthy: "healthy", unhealthy: "unhealthy" }[conduct as string];
    return {
      Image: `sha256:${image.id}`,
      Config: { Labels: { "com.docker.compose.oneoff": isOneOff ? "True" : "False" } },
      State: {
        Status: hasEnded ? "exited" : "running",
        ExitCode: process?.child.exitCode ?? Number(hasEnded),
        StartedAt: "2025-01-01T00:00:00Z",
        Health: process ? { Status: await healthOf(process, image) } : health && { Status: health },
      },
    };
  }
}

async function healthOf({ output }: Running, { isOverdue }: Image): Promise<string> {
  const otherwise = isOverdue?.() ? "unhealthy" : "starting";
  const url = /"type":"listening","url":"([^"]+)"/.exec(output.stdout)?.[1];
  const answer = url === undefined ? undefined : await new Api(url, "").ask("GET", "/health").catch(() => undefined);
  return answer?.status === 200 ? "healthy" : otherwise;
}
