// onnxruntime-node passes on none of TensorRT's options, and so cannot be told to keep the engine that it builds. It
// does run a model that is nothing but a finished engine. NVIDIA's trtexec builds that, and it is wrapped here.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile, rename, rm } from "node:fs/promises";
import { delimiter } from "node:path";
import { promisify } from "node:util";
import { messageOf } from "#infra/process/errors.js";
import { type Port, writeOnnx } from "../model/onnx-writer.js";
import type { FromChild } from "./messages.js";

/** Where JetPack and NVIDIA's Debian packages put it. */
const TRTEXEC_FOLDER = "/usr/src/tensorrt/bin";
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

/** A model's input and outputs, with every axis fixed. */
export interface Ports {
  input: Port;
  outputs: Port[];
  /** The model itself leaves some of the input's axes open. */
  hasOpenAxes: boolean;
}

export interface KeptEngine<Opened> {
  path: string;
  engineFile: string;
  ports: Ports;
  open(model: Buffer): Promise<Opened>;
  tell(message: FromChild): Promise<void>;
}

/** The least that a runtime can be asked to load, to see whether it has an engine at all. */
export function probeModel(): Buffer {
  const input: Port = { name: "x", type: "float32", shape: [1] };
  const outputs = [{ ...input, name: "y" }];
  return writeOnnx({ input, outputs, steps: [["Relu", ["x"], "y"]], constants: {}, metadata: {} });
}

/** Builds the engine unless a kept one opens. Undefined if that fails: the runtime must then build its own. */
export async function openKeptEngine<Opened>(kept: KeptEngine<Opened>): Promise<Opened | undefined> {
  const { engineFile, ports, tell } = kept;
  const open = async (): Promise<Opened> => kept.open(wrapped(await readFile(engineFile), ports));
  const giveUp = (text: string) => async (error: unknown) => {
    await rm(engineFile, { force: true });
    await tell({ kind: "warning", text: `${text} (${messageOf(error)})` });
    return undefined;
  };
  const old = existsSync(engineFile) && (await open().catch(giveUp("The kept TensorRT engine is of no use here")));
  if (old) return old;
  await tell({ kind: "building" });
  return build(kept).then(open).catch(giveUp("No TensorRT engine can be kept, so each start builds one"));
}

async function build({ path, engineFile, ports }: KeptEngine<unknown>): Promise<void> {
  const unfinished = `${engineFile}.${process.pid}`;
  const shapes = ports.hasOpenAxes ? [`--shapes=${ports.input.name}:${ports.input.shape.join("x")}`] : [];
  const env = { ...process.env, PATH: [process.env.PATH, TRTEXEC_FOLDER].join(delimiter) };
  try {
    // The flag only allows half precision. A GPU without it gets a full one.
    const args = [`--onnx=${path}`, `--saveEngine=${unfinished}`, ...shapes, "--fp16"];
    await promisify(execFile)("trtexec", args, { env, maxBuffer: MAX_OUTPUT_BYTES });
    await rename(unfinished, engineFile);
  } catch (error) {
    await rm(unfinished, { force: true });
    const { code, stderr } = error as NodeJS.ErrnoException & { stderr?: string };
    if (stderr === undefined) throw error;
    throw new Error(code === "ENOENT" ? "trtexec is not on PATH" : `trtexec failed: ${stderr.trim().slice(-500)}`);
  }
}

function wrapped(engine: Buffer, { input, outputs }: Ports): Buffer {
  const attributes = { embed_mode: 1, ep_cache_context: engine };
  return writeOnnx({
    ...{ input, outputs, constants: {}, metadata: {} },
    steps: [["com.microsoft.EPContext", [input.name], outputs.map(({ name }) => name), attributes]],
  });
}
