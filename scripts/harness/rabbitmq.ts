import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { type Channel, Connection, type Envelope, type SyncMessage } from "rabbitmq-client";
import { freePorts } from "#infra/process/ports.js";
import { type Running, run } from "./processes.js";
import { type Need, type Tests, temporaryFolder, until } from "./testing.js";

/** Debian's command on PATH is a wrapper that switches to the system's own user and folders. */
const PROGRAM = process.env.FIELDCAST_TEST_RABBITMQ ?? "/usr/lib/rabbitmq/bin/rabbitmq-server";

export const RABBITMQ: Need = { missing: existsSync(PROGRAM) ? undefined : "rabbitmq-server is not installed" };

/** A real RabbitMQ on free loopback ports, in a temporary folder. It does not outlive this process. */
export class TestBroker {
  readonly password = randomBytes(12).toString("hex");
  url = "";
  #folder = temporaryFolder();
  #port = 0;
  #env?: NodeJS.ProcessEnv;
  #epmd?: Running;
  #node?: Running;

  /** Chooses the address, so that `url` is known before the first start. */
  async prepare(): Promise<this> {
    if (this.#env) return this;
    const [amqp = 0, distribution, epmd] = await freePorts(3);
    const path = (name: string): string => join(this.#folder, name);
    const config = [`listeners.tcp.1 = 127.0.0.1:${amqp}`, "default_user = test", `default_pass = ${this.password}`];
    writeFileSync(path("rabbitmq.conf"), `${config.join("\n")}\n`);
    writeFileSync(path("enabled_plugins"), "[].\n");
    writeFileSync(path(".erlang.cookie"), randomBytes(24).toString("hex"), { mode: 0o400 });
    this.#port = amqp;
    this.url = `amqp://test:${this.password}@127.0.0.1:${amqp}`;
    this.#env = {
      HOME: this.#folder,
      ERL_EPMD_ADDRESS: "127.0.0.1",
      ERL_EPMD_PORT: String(epmd),
      // An epmd that Erlang starts is a daemon, and would stay behind.
      ERL_AFLAGS: "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}",
      // Several schedulers only spin against each other at these sizes.
      RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: "+S 1:1 +SDcpu 1:1 +sbwt none +sbwtdcpu none +sbwtdio none",
      // Makes the script become the broker, so that a signal reaches the broker itself.
      RABBITMQ_ALLOW_INPUT: "1",
      RABBITMQ_SCHEDULER_BIND_TYPE: "u",
      RABBITMQ_NODENAME: "test@localhost",
      RABBITMQ_DIST_PORT: String(distribution),
      RABBITMQ_CONF_ENV_FILE: path("rabbitmq-env.conf"),
      RABBITMQ_CONFIG_FILE: path("rabbitmq.conf"),
      RABBITMQ_ADVANCED_CONFIG_FILE: path("advanced.config"),
      RABBITMQ_ENABLED_PLUGINS_FILE: path("enabled_plugins"),
      RABBITMQ_MNESIA_BASE: path("data"),
      RABBITMQ_LOG_BASE: path("log"),
    };
    return this;
  }

  /** A later start takes the same port and data again. */
  async start(): Promise<this> {
    await this.prepare();
    const options = { env: this.#env, cwd: this.#folder };
    this.#epmd ??= run("epmd", [], options);
    await until("epmd listens", () => isListening(Number(this.#env?.ERL_EPMD_PORT)));
    this.#node = run(PROGRAM, ["-noinput"], options);
    const { child, output } = this.#node;
    await until("RabbitMQ listens", () => child.exitCode !== null || isListening(this.#port), 120_000);
    if (child.exitCode !== null) throw new Error(`RabbitMQ did not start:\n${output.stdout}${output.stderr}`);
    return this;
  }

  async kill(signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
    await this.#node?.end(signal);
  }

  async restart(signal?: NodeJS.Signals): Promise<void> {
    await this.kill(signal);
    await this.start();
  }

  async stop(): Promise<void> {
    await this.kill();
    await this.#epmd?.end("SIGKILL");
    this.#epmd = undefined;
  }

  /** Lends a channel, with confirms, on a connection of its own. */
  async use<Result>(work: (channel: Channel) => Promise<Result>): Promise<Result> {
    const connection = new Connection({ url: this.url, noDelay: true }).on("error", () => {});
    try {
      const channel = await connection.acquire();
      await channel.confirmSelect();
      const result = await work(channel);
      await channel.close();
      await connection.close();
      return result;
    } finally {
      connection.unsafeDestroy();
    }
  }

  /** Durable and with no arguments, as SmartEM declares its queue. */
  async declare(queue: string): Promise<void> {
    await this.use((channel) => channel.queueDeclare({ queue, durable: true }));
  }

  /** Persistent, in order and confirmed. A body is sent as JSON, unless it is a Buffer. */
  async publish(routingKey: string, bodies: unknown[], envelope: Envelope = {}): Promise<void> {
    const fields = { routingKey, durable: true, contentType: "application/json", ...envelope };
    await this.use((channel) => Promise.all(bodies.map((body) => channel.basicPublish(fields, body))));
  }

  /** Takes every message that is ready. A JSON body comes parsed. */
  read(queue: string): Promise<SyncMessage[]> {
    return this.use(async (channel) => {
      const messages: SyncMessage[] = [];
      for (;;) {
        const message = await channel.basicGet({ queue, noAck: true });
        if (!message) return messages;
        messages.push(message);
      }
    });
  }

  /** How many messages are ready. Those that a consumer holds do not count. */
  async depthOf(queue: string): Promise<number> {
    return (await this.use((channel) => channel.queueDeclare({ queue, passive: true }))).messageCount;
  }
}

/** A broker that runs for the whole of a test file, if the package is there. Its tests use `test.needing(RABBITMQ, …)`. */
export function brokerFor(test: Tests): TestBroker {
  const broker = new TestBroker();
  test.before(async () => void (RABBITMQ.missing || (await broker.start())));
  test.after(() => broker.stop());
  return broker;
}

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
