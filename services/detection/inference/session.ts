import { InferenceSession, listSupportedBackends, Tensor } from "onnxruntime-node";
import type { Size } from "#domain/detection/boxes.js";
import type { Engine } from "#domain/detection/engines.js";
import type { Port } from "../model/onnx-writer.js";
import type { FromChild, Loading } from "./messages.js";
import { openKeptEngine, type Ports, probeModel } from "./tensorrt.js";

const DYNAMIC_SIDE = 1280;

export interface Session extends Size {
  engine: Engine;
  batch: number;
  ports: Ports;
  /** What `run` feeds to the model. */
  planes: Float32Array | Uint16Array;
  run(): Promise<Tensor[]>;
  release(): Promise<void>;
  /** For a blank input. */
  outputs: Tensor[];
}

const providerOf = (engine: Engine): string => (engine === "directml" ? "dml" : engine);

/** Whether the runtime for this platform knows the engine. It may still lack its driver. */
export function isInRuntime(engine: Engine): boolean {
  return listSupportedBackends().some(({ name }) => name === providerOf(engine));
}

export async function openSession(
  loading: Loading,
  engine: Engine,
  tell: (message: FromChild) => Promise<void>,
): Promise<Session> {
  const { path, engineFile } = loading;
  if (engine !== "tensorrt" || !engineFile) return open(path, loading, engine);
  // Building takes minutes, which are lost if the runtime then turns out to have no TensorRT.
  await (await create(probeModel(), loading, engine)).release();
  const { ports, release } = await open(path, loading, "cpu");
  await release();
  const kept = await openKeptEngine({ path, engineFile, ports, tell, open: (model) => open(model, loading, engine) });
  return kept ?? open(path, loading, engine);
}

function create(model: string | Buffer, { threads }: Loading, engine: Engine): Promise<InferenceSession> {
  const options: InferenceSession.SessionOptions = {
    // An engine leaves the operators that it lacks to the next.
    executionProviders: engine === "tensorrt" ? ["tensorrt", "cuda"] : [providerOf(engine)],
    ...(threads && { intraOpNumThreads: threads }),
    logSeverityLevel: 3,
    // Idle threads that spin would take the cores from the decoder and the gateway between two runs.
    extra: { session: { force_spinning_stop: "1" } },
  };
  // The runtime's types have one signature for a path and another for bytes.
  return typeof model === "string" ? InferenceSession.create(model, options) : InferenceSession.create(model, options);
}

/** Includes a first run, since a GPU engine may fail, or be built, only then. */
async function open(model: string | Buffer, loading: Loading, engine: Engine): Promise<Session> {
  const session = await create(model, loading, engine);
  const release = (): Promise<void> => session.release();
  try {
    const { name, type, dims, hasOpenAxes } = inputOf(session, loading.sidecar.input ?? {});
    const [batch = 1, , height = 0, width = 0] = dims;
    const planes = new (type === "float16" ? Uint16Array : Float32Array)(batch * 3 * width * height);
    const feeds = { [name]: new Tensor(type, planes, dims) };
    const run = async (): Promise<Tensor[]> => {
      const outputs = await session.run(feeds);
      return session.outputNames.map((output) => outputs[output] as Tensor);
    };
    const outputs = await run();
    const portOf = ({ type, dims }: Tensor, index: number): Port =>
      ({ name: session.outputNames[index], type, shape: [...dims] }) as Port;
    const ports = { input: { name, type, shape: dims }, outputs: outputs.map(portOf), hasOpenAxes };
    return { engine, batch, width, height, ports, planes, run, release, outputs };
  } catch (error) {
    await release();
    throw error;
  }
}

function inputOf(
  { inputMetadata: inputs }: InferenceSession,
  wanted: Partial<Size>,
): { name: string; type: "float32" | "float16"; dims: number[]; hasOpenAxes: boolean } {
  const [input] = inputs;
  if (input?.isTensor && inputs.length === 1 && (input.type === "float32" || input.type === "float16")) {
    const open = [1, 3, wanted.height ?? DYNAMIC_SIDE, wanted.width ?? DYNAMIC_SIDE];
    const dims = input.shape.map((length, axis) =>
      typeof length === "number" && length > 0 ? length : (open[axis] ?? 0),
    );
    const hasOpenAxes = dims.some((length, axis) => length !== input.shape[axis]);
    if (dims.length === 4 && dims[1] === 3) return { name: input.name, type: input.type, dims, hasOpenAxes };
  }
  const found = inputs.map((one) => (one.isTensor ? `${one.type} [${one.shape}]` : "no tensor")).join(" and ");
  throw new Error(`Its input is ${found || "nothing"}, but must be one image as float32 or float16 [B,3,H,W].`);
}
