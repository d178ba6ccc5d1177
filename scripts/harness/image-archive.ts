import { createHash, randomUUID } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { pack } from "tar-stream";

export interface ImageArchive {
  id: string;
  names: string[];
  bytes: Buffer;
}

const sha256Of = (bytes: Buffer | string): string => createHash("sha256").update(bytes).digest("hex");

function tarOf(files: Record<string, Buffer | string>): Promise<Buffer> {
  const tar = pack();
  for (const [name, contents] of Object.entries(files))
    tar.entry({ name, uid: 0, gid: 0 }, Buffer.from(contents as Buffer));
  tar.finalize();
  return buffer(tar);
}

/** A generated image of one small file, as `docker save` writes it. No two are the same. */
export async function imageArchive(names: string[]): Promise<ImageArchive> {
  const layer = await tarOf({ generated: randomUUID() });
  const rootfs = { type: "layers", diff_ids: [`sha256:${sha256Of(layer)}`] };
  const config = JSON.stringify({ architecture: "arm64", os: "linux", config: {}, rootfs });
  const manifest = JSON.stringify([{ Config: "config.json", RepoTags: names, Layers: ["layer.tar"] }]);
  const bytes = await tarOf({ "manifest.json": manifest, "config.json": config, "layer.tar": layer });
  return { id: sha256Of(config), names, bytes };
}
