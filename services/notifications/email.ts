import { createTransport } from "nodemailer";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { SEND_WITHIN_MS, type Send } from "./message.js";
import type { EmailSettings } from "./settings.js";

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

export function createEmail({ smtpUrl, to, from }: EmailSettings): Send {
  const { protocol, hostname, port, username, password } = new URL(smtpUrl);
  const [host, secure] = [hostname.replace(/^\[|\]$/g, ""), protocol === "smtps:"];
  const transport = createTransport({
    host,
    secure,
    port: Number(port) || (secure ? 465 : username ? 587 : 25),
    auth: username ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) } : undefined,
    // A password never crosses a network in the clear.
    requireTLS: username !== "" && !LOOPBACK.test(host),
    connectionTimeout: SEND_WITHIN_MS,
    greetingTimeout: SEND_WITHIN_MS,
    socketTimeout: SEND_WITHIN_MS,
  });
  const idOf = (id: string): string => `<${id}@${from.split("@")[1]}>`;
  return async ({ id, noticeId, title, body, link, time }) => {
    const answers = id === noticeId ? undefined : idOf(noticeId);
    const { rejected } = await transport
      .sendMail({
        ...{ from: { name: "Fieldcast", address: from }, to, subject: title },
        text: `${body}\n\n${link}\n\n${time}\n`,
        ...{ messageId: idOf(id), inReplyTo: answers, references: answers },
        headers: { "Auto-Submitted": "auto-generated" },
      })
      .catch((error: unknown) => {
        throw new Error(`The mail server did not take it: ${storable(messageOf(error), 200)}`);
      });
    return rejected.length > 0 ? `The mail server refused ${rejected.join(", ")}.` : undefined;
  };
}
