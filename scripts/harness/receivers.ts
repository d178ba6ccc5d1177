// Where notices and alerts arrive, on loopback.
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { freePort } from "#infra/process/ports.js";
import { run } from "./processes.js";
import { type Need, program, temporaryFolder, until } from "./testing.js";

const PYTHON = "/usr/bin/python3";
export const SMTP: Need = program(PYTHON, "-c", "import aiosmtpd");

export interface Webhook {
  url: string;
  /** What it answers with. It keeps only what it has answered with a success. */
  status: number;
  taken: { headers: IncomingHttpHeaders; raw: string; body: unknown }[];
  refused: number;
  close(): void;
}

export async function startWebhook(): Promise<Webhook> {
  const server = createServer(async (request, response) => {
    const raw = await text(request);
    if (hook.status < 300) hook.taken.push({ headers: request.headers, raw, body: JSON.parse(raw) });
    else hook.refused += 1;
    response.writeHead(hook.status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook/a-secret-path`;
  const hook: Webhook = { url, status: 200, taken: [], refused: 0, close: () => server.close().closeAllConnections() };
  return hook;
}

export interface Mailbox {
  /** `host:port` */
  address: string;
  /** Each as it arrived, with the soft line breaks of quoted-printable taken out. */
  mails(): string[];
  stop(): Promise<unknown>;
}

/** Debian's aiosmtpd. Without it nothing listens, so its tests must need `SMTP`. */
export async function startMailbox(): Promise<Mailbox> {
  const [address, folder] = [`127.0.0.1:${await freePort()}`, join(temporaryFolder(), "mail")];
  const args = [
    "-m",
    "aiosmtpd",
    "--nosetuid",
    "--debug",
    "--listen",
    address,
    "--class",
    "aiosmtpd.handlers.Mailbox",
    folder,
  ];
  const smtp = SMTP.missing ? undefined : run(PYTHON, args);
  if (smtp) await until("the mail server listens", () => smtp.output.stderr.includes("is listening"));
  const arrived = join(folder, "new");
  return {
    address,
    mails: () =>
      (existsSync(arrived) ? readdirSync(arrived) : []).map((name) =>
        readFileSync(join(arrived, name), "utf8").replaceAll("=\n", ""),
      ),
    stop: async () => smtp?.end(),
  };
}
