import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const PACKAGE_FOLDER = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/;

/**
 * @param {string} root the checkout
 * @returns {Promise<[name: string, bytes: Uint8Array][]>} every file that a browser needs
 */
export async function bundleConsole(root) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ["main.tsx", "index.html", "icon.svg"].map((name) => `services/console/${name}`),
    outdir: "dist/console",
    assetNames: "[name]",
    loader: { ".html": "copy", ".svg": "copy", ".png": "file", ".woff2": "file" },
    conditions: ["fieldcast-source"],
    target: "es2022",
    format: "esm",
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
  });
  const notices = Buffer.from(noticesFor(root, Object.keys(metafile.inputs)));
  return outputFiles.map(({ path, contents }) => [
    basename(path),
    /\.(js|css)$/.test(path) ? Buffer.concat([contents, notices]) : contents,
  ]);
}

/** @param {string} root @param {string[]} inputs @returns {string} a comment with the licence of each bundled package */
function noticesFor(root, inputs) {
  const folders = new Map(
    inputs.map((path) => PACKAGE_FOLDER.exec(path)).flatMap((at) => (at ? [[at[1], at[0]]] : [])),
  );
  const notices = [...folders].map(
    ([name, folder]) => `${name}\n\n${readFileSync(join(root, folder, "LICENSE"), "utf8")}`,
  );
  return `/*! This console includes the following packages.\n\n${notices.join("\n\n").replaceAll("*/", "* /")}*/\n`;
}
