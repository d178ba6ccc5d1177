import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { declaredFrom, loadedFrom } from "./reach.js";

export interface SmallPackage {
  /** Its folder under services/, and its command. */
  part: "agent" | "loader";
  description: string;
  /** Files that it starts by their path, which no import leads to. */
  programs: string[];
}

export const SMALL_PACKAGES: SmallPackage[] = [
  {
    part: "agent",
    description: "Runs Fieldcast's instructions at an instrument, once each and in order.",
    programs: ["dist/services/agent/epu/thread.js"],
  },
  { part: "loader", description: "Keeps an edge device's models and images current from Fieldcast.", programs: [] },
];

/** Copies a part's built files, and just what they import, into a package of its own. The declarations must be built. */
export async function layOut({ part, description, programs }: SmallPackage, folder: string): Promise<void> {
  const whole = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const [library, command] = [`dist/services/${part}/index`, `dist/services/cli/${part}-main.js`];
  const reached = [await loadedFrom([`${library}.js`, command, ...programs]), declaredFrom(`${library}.d.ts`)];
  for (const file of reached.flatMap(({ files }) => files)) cpSync(join(ROOT, file), join(folder, file));
  cpSync(join(ROOT, "docs", "operators", "packages.md"), join(folder, "README.md"));
  const packages = reached.flatMap(({ packages }) => packages).sort();
  const manifest = {
    name: `fieldcast-${part}`,
    version: whole.version,
    description,
    private: whole.private,
    type: "module",
    engines: whole.engines,
    bin: { [`fieldcast-${part}`]: command },
    exports: { types: `./${library}.d.ts`, default: `./${library}.js` },
    imports: whole.imports,
    dependencies: Object.fromEntries(packages.map((name) => [name, whole.dependencies[name]])),
    peerDependencies: whole.peerDependencies,
  };
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}
