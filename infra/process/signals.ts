/** Windows has no SIGTERM. It gives SIGBREAK for Ctrl-Break, and SIGHUP some seconds before it closes a console. */
const STOP_SIGNALS = ["SIGINT", "SIGTERM", ...(process.platform === "win32" ? ["SIGBREAK", "SIGHUP"] : [])];

/** Aborts on the first signal that asks for a stop. A later one ends the process at once. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  let firstAtMs = 0;
  const stop = (): void => {
    // npm passes Ctrl-C on to a process that has already had it from the terminal.
    if (stopping.signal.aborted && performance.now() - firstAtMs > 500) process.exit(1);
    firstAtMs ||= performance.now();
    stopping.abort();
  };
  for (const name of STOP_SIGNALS) process.on(name, stop);
  return stopping.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
}

/** Also aborts when any of the signals does. Abort it when its work is over, which takes its listeners off them. */
export function linkedController(...signals: AbortSignal[]): AbortController {
  const linked = new AbortController();
  const abort = (): void => linked.abort();
  for (const signal of signals) {
    signal.addEventListener("abort", abort);
    linked.signal.addEventListener("abort", () => signal.removeEventListener("abort", abort));
  }
  if (signals.some(({ aborted }) => aborted)) abort();
  return linked;
}
