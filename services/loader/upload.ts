import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { Refusal } from "#domain/decision.js";
import { explainWrite, moveIntoPlace, requireSpace } from "#infra/process/disk.js";
import { messageOf } from "#infra/process/errors.js";
import type { LoaderSettings } from "./settings.js";

const UNFINISHED = ".upload-";

/** Removes what a kill left half written. */
export function clearUploads(folder: string): void {
  for (const file of existsSync(folder) ? readdirSync(folder) : [])
    if (file.startsWith(UNFINISHED)) rmSync(join(folder, file), { force: true });
}

/** The form's first file, under whatever field name. */
async function* fileIn(request: IncomingMessage, type: string): AsyncGenerator<Buffer> {
  const { Busboy } = await import("@fastify/busboy");
  try {
    const form = new Busboy({ headers: { "content-type": type }, limits: { files: 1, fields: 0 } });
    yield* await new Promise<Readable>((resolve, reject) => {
      let file: Readable | undefined;
      const fail = (error: Error): void => (file ? void file.destroy(error) : reject(error));
      form.on("file", (_field, stream) => {
        file = stream.on("error", () => {});
        resolve(file);
      });
      form.on("error", fail).on("finish", () => reject(new Error("it has no file")));
      request.on("error", fail).pipe(form);
    });
  } catch (error) {
    throw new Refusal("invalid", `The form cannot be read: ${messageOf(error)}.`);
  }
}

/** Stores the body, or the file of a form, in the model folder: all of it or nothing. Gives its length. */
export async function receiveUpload(
  request: IncomingMessage,
  name: string,
  { modelDir, maxUploadBytes }: LoaderSettings,
): Promise<number> {
  const { "content-type": type = "", "content-length": stated = 0 } = request.headers;
  const tooLarge = new Refusal("too_large", `An upload may have at most ${maxUploadBytes} bytes.`);
  if (Number(stated) > maxUploadBytes) throw tooLarge;
  mkdirSync(modelDir, { recursive: true });
  requireSpace([modelDir, Number(stated)]);
  const path = join(modelDir, UNFINISHED + randomUUID());
  const file = await open(path, "wx", 0o644);
  try {
    const isForm = /^multipart\/form-data/i.test(type);
    let bytes = 0;
    for await (const chunk of isForm ? fileIn(request, type) : request.iterator({ destroyOnReturn: false })) {
      bytes += chunk.length;
      if (bytes > maxUploadBytes) throw tooLarge;
      await file.appendFile(chunk);
    }
    if (bytes === 0) throw new Refusal("invalid", "The upload is empty.");
    await file.sync();
    moveIntoPlace(path, join(modelDir, name));
    return bytes;
  } catch (error) {
    throw explainWrite(error, path);
  } finally {
    await file.close();
    rmSync(path, { force: true });
  }
}
