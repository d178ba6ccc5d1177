import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { parse } from "yaml";
import { ROOT } from "#harness/checkout.js";

export interface Service {
  name: string;
  /** Without its tag. */
  image: string;
  command: string[];
  environment: Record<string, string>;
  /** The text of the one file of the checkout that it mounts. */
  config: string;
}

export interface Compose {
  secrets: Record<string, string>;
  services: Service[];
}

interface Written {
  image?: string;
  command?: string[];
  entrypoint?: string[];
  environment?: Record<string, string>;
  volumes?: string[];
}

/** compose.yaml, with new secrets filled in. */
export function readCompose(): Compose {
  const made = execFileSync("sh", [join(ROOT, "infra/deploy/cluster/make-secrets.sh")], { encoding: "utf8" });
  const secrets = parseEnv(made) as Record<string, string>;
  const text = readFileSync(join(ROOT, "compose.yaml"), "utf8").replace(
    /\$\{(\w+)(?::\?[^}]*|:-([^}]*))?\}/g,
    (_, name: string, fallback = "") => secrets[name] ?? fallback,
  );
  const written: Record<string, Written> = parse(text, { merge: true }).services;
  const services = Object.entries(written).map(([name, { image = "", command = [], environment = {}, volumes }]) => {
    const file = volumes?.find((volume) => volume.startsWith("./"))?.split(":")[0];
    const config = file ? readFileSync(join(ROOT, file), "utf8") : "";
    // Compose fills in variables after it has read the YAML, so one that is empty is no null.
    const filled = Object.entries(environment).filter(([, value]) => value !== null);
    return { name, image: image.replace(/:.*/, ""), command, environment: Object.fromEntries(filled), config };
  });
  return { secrets, services };
}
