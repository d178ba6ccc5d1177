import * as v from "valibot";
import { CHANNELS } from "#domain/notifications/notices.js";
import { consoleSection, READERS, route, section } from "../../gateway/api/route.js";

export const API = {
  ...section("Notifications", {
    "POST /notifications/test": route(
      {
        summary: "Send a trial notice by each channel",
        details:
          "The server's settings say where notices go. The answer waits for each receiver, and nothing is stored.",
        allow: [],
        answer: v.object({
          items: v.array(
            v.object({ channel: v.picklist(CHANNELS), sent: v.boolean(), detail: v.nullable(v.string()) }),
          ),
        }),
        refusals: { 409: "No channel is set up." },
      },
      { answer: { items: [{ channel: "webhook", sent: false, detail: "The webhook answered 404." }] } },
    ),
    "GET /notifications/secret": route(
      {
        summary: "Get the secret that signs the webhook's messages",
        allow: [],
        answer: v.object({ secret: v.string() }),
        isSecret: true,
      },
      { answer: { secret: "whsec_..." } },
    ),
  }),
  ...consoleSection({
    "GET /console/attention": route(
      {
        summary: "List what needs a person",
        allow: READERS,
        takesLimitedKeys: true,
        answer: v.object({
          /** The urgent ones first. `view` is the console's address after the `#`. */
          items: v.array(
            v.object({
              ...v.entriesFromList(["key", "kind", "subject", "message", "advice", "view"], v.string()),
              is_urgent: v.boolean(),
            }),
          ),
          /** What could not be asked, so that the list may lack something. */
          unknown: v.array(v.string()),
        }),
      },
      { answer: { items: [], unknown: [] } },
    ),
  }),
};
