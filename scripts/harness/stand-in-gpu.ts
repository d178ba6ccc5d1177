// Loaded with --import, it has the runtime take the engines tensorrt and cuda, and run them on the CPU. A wrapped
// "engine" is the line `engine of PATH`. With STAND_IN_GPU=crashing, TensorRT takes the process down, and with
// STAND_IN_GPU=wrong, both give only zeros. Other engines are left as they are.
import { InferenceSession } from "onnxruntime-node";

type Create = (model: string | Buffer, options?: InferenceSession.SessionOptions) => Promise<InferenceSession>;
const create = InferenceSession.create.bind(InferenceSession) as Create;

const standIn: Create = async (model, options) => {
  if (options?.executionProviders?.[0] === "tensorrt" && process.env.STAND_IN_GPU === "crashing") {
    process.kill(process.pid, "SIGKILL");
  }
  if (!["tensorrt", "cuda"].includes(String(options?.executionProviders?.[0]))) return create(model, options);
  const onCpu = { ...options, executionProviders: ["cpu"] };
  const session = await create(model, onCpu).catch((error: Error) => {
    // The real runtime gets this far only with a wrapper that is a valid model.
    const isWrapper = /EPContext.*(not compatible|implementation)|implementation for EPContext/.test(error.message);
    const [, path] = /engine of (.*)\n/.exec(`${model}`) ?? [];
    if (!isWrapper || !path) throw error;
    return create(path, onCpu);
  });
  if (process.env.STAND_IN_GPU !== "wrong") return session;
  const run = session.run.bind(session);
  return Object.assign(session, {
    async run(feeds: InferenceSession.FeedsType) {
      const outputs = await run(feeds);
      for (const { data } of Object.values(outputs)) (data as Float32Array).fill(0);
      return outputs;
    },
  });
};
Object.assign(InferenceSession, { create: standIn });
