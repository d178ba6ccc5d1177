import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { build } from "esbuild";
import { ROOT } from "#harness/checkout.js";

/** Built files by their path from the checkout, and other packages by their name. */
export interface Reach {
  files: string[];
  packages: string[];
}

/** All that these built files import, at once or later. */
export async function loadedFrom(entryPoints: string[]): Promise<Reach> {
  const { metafile } = await build({
    ...{ entryPoints, absWorkingDir: ROOT, outdir: "unused", write: false, metafile: true, logLevel: "error" },
    ...{ bundle: true, splitting: true, platform: "node", format: "esm", packages: "external" },
  });
  const outside = Object.values(metafile.inputs).flatMap(({ imports }) => imports.filter(({ external }) => external));
  return { files: Object.keys(metafile.inputs), packages: packagesOf(outside.map(({ path }) => path)) };
}

/** All that a declaration file refers to. */
export function declaredFrom(entry: string): Reach {
  const files = new Set([entry]);
  const outside: string[] = [];
  for (const file of files) {
    const text = readFileSync(join(ROOT, file), "utf8");
    for (const [, name = ""] of text.matchAll(/(?:^(?:import|export) [^;"]*from |\bimport\()"([^"]+)"/gm)) {
      const declarations = name.replace(/\.js$/, ".d.ts");
      if (name.startsWith("#")) files.add(`dist/${declarations.slice(1)}`);
      else if (name.startsWith(".")) files.add(posix.join(file, "..", declarations));
      else outside.push(name);
    }
  }
  return { files: [...files], packages: packagesOf(outside) };
}

function packagesOf(specifiers: string[]): string[] {
  return [
    ...new Set(specifiers.flatMap((name) => (isBuiltin(name) ? [] : (/^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? [])))),
  ];
}
