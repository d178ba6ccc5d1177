import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { pause } from "#infra/process/waiting.js";
import { RequestError } from "../../client/errors.js";
import { fetchBlob, type Path, transport } from "./http.js";
import { changes } from "./live.js";
import { type Clock, concerns, createPacer } from "./pace.js";

const RETRY_MS = 2000;
const PATIENCE_MS = 1500;

const CLOCK: Clock = {
  nowMs: () => performance.now(),
  after(delayMs, run) {
    const timer = setTimeout(run, delayMs);
    return () => clearTimeout(timer);
  },
};

export interface Data<Value> {
  /** While another path loads, still that of the one before, so that a view does not blink. */
  value?: Value;
  error?: RequestError;
  /** The value is of another path. */
  isOutdated: boolean;
}

export interface Following<Value> {
  /** The streams or kinds whose change makes it worth reading again. With none, it is read once. */
  topics?: string[];
  /** For what changes with time alone. */
  everyMs?: number;
  /** In place of a GET of the path. `before` is what it last gave for this path. */
  load?(signal: AbortSignal, before: Value | undefined): Promise<Value>;
}

let reading = 0;

/** Has every view read anew, and waits a little for that, so that no button is offered that the change has outdated. */
export async function readAllAnew(): Promise<void> {
  changes.set("everything");
  for (const untilMs = performance.now() + PATIENCE_MS; reading > 0 && performance.now() < untilMs; ) await pause(20);
}

/** Reads a path, and keeps the answer current. */
export function useData<Value>(path: Path<Value> | undefined, following: Following<Value> = {}): Data<Value> {
  const [state, setState] = useState<{ path?: string; value?: Value; error?: RequestError }>({});
  const latest = useRef(following);
  latest.current = following;

  useLayoutEffect(() => {
    if (path === undefined) return setState({});
    const left = new AbortController();
    const { signal } = left;
    let value: Value | undefined;
    const pacer = createPacer(async () => {
      reading += 1;
      try {
        const loaded = await (latest.current.load?.(signal, value) ??
          transport.request<Value>("GET", path, { signal }));
        value = loaded;
        if (!signal.aborted) setState({ path, value });
        return undefined;
      } catch (thrown) {
        const error = thrown instanceof RequestError ? thrown : new RequestError(String(thrown), 400);
        if (!error.isTransient) value = undefined;
        if (!signal.aborted) setState({ path, value, error });
        return error.isTransient ? error.retryAfterMs || RETRY_MS : undefined;
      } finally {
        reading -= 1;
      }
    }, CLOCK);
    const stopListening = changes.listen((changed) => {
      const { topics, everyMs } = latest.current;
      if (changed === "everything") return (topics || everyMs) && pacer.now();
      if (topics?.some((topic) => changed.some((stream) => concerns(stream, topic)))) pacer.soon();
    });
    const { everyMs } = latest.current;
    const timer = everyMs && setInterval(() => document.hidden || pacer.soon(), everyMs);
    pacer.now();
    return () => {
      left.abort();
      pacer.stop();
      stopListening();
      clearInterval(timer);
    };
  }, [path]);

  const isOutdated = state.path !== path;
  return { value: state.value, error: isOutdated ? undefined : state.error, isOutdated };
}

/** An address for an image that needs the key, which an `img` cannot send. */
export function useImage(path: string | undefined): Data<string> {
  const blob = useData<Blob>(path, { load: (signal) => fetchBlob(path ?? "", signal) });
  return { ...blob, value: useBlobAddress(blob.isOutdated ? undefined : blob.value) };
}

function useBlobAddress(blob: Blob | undefined): string | undefined {
  const [made, setMade] = useState<{ blob: Blob; url: string }>();
  useEffect(() => {
    if (!blob) return;
    const url = URL.createObjectURL(blob);
    setMade({ blob, url });
    return () => URL.revokeObjectURL(url);
  }, [blob]);
  return made && made.blob === blob ? made.url : undefined;
}
