import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { changes } from "../data/live.js";
import { Notice } from "./page.js";
import { dismissAll, tell } from "./toasts.js";

export type Fields = Record<string, string | undefined>;

export interface Work {
  isBusy: boolean;
  /** Says whether it succeeded. While one piece of work runs, others are ignored. */
  start(run: () => Promise<unknown>, done?: string): Promise<boolean>;
}

/** After any piece of work every view is read anew, since a refusal too may mean that it is out of date. */
export function useWork(onFailure = (detail: string): void => tell(detail, "bad")): Work {
  const [isBusy, setBusy] = useState(false);
  const isRunning = useRef(false);
  return {
    isBusy,
    async start(run, done) {
      if (isRunning.current) return false;
      isRunning.current = true;
      setBusy(true);
      dismissAll();
      try {
        await run();
        if (done) tell(done);
        return true;
      } catch (error) {
        onFailure(error instanceof Error ? error.message : String(error));
        return false;
      } finally {
        isRunning.current = false;
        setBusy(false);
        changes.set("everything");
      }
    },
  };
}

interface ActionProps {
  label: string;
  /** For a button that is one of many with its label. */
  name?: string;
  kind?: "primary" | "danger";
  run(fields: Fields): Promise<unknown>;
  /** What to say when it has succeeded. */
  done?: string;
  /** With a question, a dialog asks first. It holds the children, whose named fields go to `run`. */
  question?: string;
  /** The dialog's button, if it should not repeat the label. */
  answer?: string;
  children?: ComponentChildren;
}

export function Action(props: ActionProps): VNode {
  const { label, name, kind, run, done, question } = props;
  const [isAsking, setAsking] = useState(false);
  const { isBusy, start } = useWork();
  function act({ detail: clicks }: MouseEvent): void {
    // The second half of a double click would land on whatever the first one moved under the pointer.
    if (clicks > 1) return;
    if (question) setAsking(true);
    else void start(() => run({}), done);
  }
  return (
    <>
      <button type="button" class={kind} aria-label={name} aria-busy={isBusy} onClick={act}>
        {label}
      </button>
      {isAsking && <Question {...props} onClose={() => setAsking(false)} />}
    </>
  );
}

export function fieldsOf(event: SubmitEvent): Fields {
  event.preventDefault();
  return Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Fields;
}

function Question(props: ActionProps & { onClose(): void }): VNode {
  const { label, answer = label, kind = "primary", question, run, done, children, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const [failure, setFailure] = useState<string>();
  const { isBusy, start } = useWork(setFailure);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  async function submit(event: SubmitEvent): Promise<void> {
    const fields = fieldsOf(event);
    if (await start(() => run(fields), done)) dialog.current?.close();
  }
  return (
    <dialog ref={dialog} aria-label={question} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <h2>{question}</h2>
        {children}
        {failure && <Notice tone="bad">{failure}</Notice>}
        <footer class="row">
          <button type="button" onClick={() => dialog.current?.close()}>
            Back
          </button>
          <button type="submit" class={`solid ${kind}`} aria-busy={isBusy}>
            {answer}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
