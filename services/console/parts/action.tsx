import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "#infra/process/errors.js";
import { untilSignOut } from "../data/login.js";
import { readAllAnew } from "../data/use-data.js";
import { Field } from "./fields.js";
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
      const signedOut = untilSignOut();
      let failure: string | undefined;
      try {
        await run();
      } catch (error) {
        failure = messageOf(error);
      }
      await readAllAnew();
      isRunning.current = false;
      setBusy(false);
      if (signedOut.aborted) return false;
      if (failure !== undefined) onFailure(failure);
      else if (done) tell(done);
      return failure === undefined;
    },
  };
}

/** For a POST that makes something. If its answer is lost, the dialog's second try makes no second one. */
export interface Once {
  idempotencyKey?: string;
}

interface ActionProps {
  label: string;
  /** For a button that is one of many with its label. */
  name?: string;
  kind?: "primary" | "danger";
  run(fields: Fields, once: Once): Promise<unknown>;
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
    else void start(() => run({}, {}), done);
  }
  return (
    <>
      <button type="button" class={kind} aria-label={name} aria-busy={isBusy} aria-disabled={isBusy} onClick={act}>
        {label}
      </button>
      {isAsking && <Question {...props} onClose={() => setAsking(false)} />}
    </>
  );
}

export function fieldsOf(event: SubmitEvent): Fields {
  event.preventDefault();
  return fieldsIn(event.currentTarget as HTMLFormElement);
}

/** Without the spaces around them, which nobody sees. Only a password keeps those. */
export function fieldsIn(form: HTMLFormElement | null): Fields {
  const entries = [...new FormData(form ?? undefined)];
  return Object.fromEntries(
    entries.map(([name, value]) => [name, name === "password" ? `${value}` : `${value}`.trim()]),
  );
}

export function Question(props: ActionProps & { onClose(): void }): VNode {
  const { label, answer = label, kind = "primary", question, run, done, children, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const [failure, setFailure] = useState<string>();
  const { isBusy, start } = useWork(setFailure);
  const [idempotencyKey] = useState(() => crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const [asked] = useState(label);
  // Its button may turn into another, as Skip does when someone else skips. The answer was not meant for that.
  useLayoutEffect(() => (label === asked ? dialog.current?.showModal() : dialog.current?.close()), [label]);
  async function submit(event: SubmitEvent): Promise<void> {
    const fields = fieldsOf(event);
    if (await start(() => run(fields, { idempotencyKey }), done)) dialog.current?.close();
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

export function Rename({
  name,
  what,
  run,
}: {
  name: string;
  what: string;
  run(name: string): Promise<unknown>;
}): VNode {
  return (
    <Action label="Rename" question={`Rename this ${what}`} run={(fields) => run(fields.name ?? "")}>
      <Field label="Name" name="name" defaultValue={name} required />
    </Action>
  );
}
