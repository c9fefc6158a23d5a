// The page's header and its router, which shows the screen that the URL names.

import { api } from "./api.js";
import { attempt, button, card, h, labelled, problem, put } from "./dom.js";
import { Draft } from "./draft.js";
import { home } from "./home.js";
import { studyScreen } from "./study.js";
import { language, speak, t } from "./words.js";

const main = document.getElementById("main");
let screen = new AbortController();
let draft = null;

function frame() {
  const other = language === "en" ? ["es", "Español"] : ["en", "English"];
  const translate = async () => {
    await speak(other[0]);
    await show();
    document.getElementById("language").focus();
  };
  put(
    document.getElementById("top"),
    h("a", { href: "#/", class: "brand" }, h("img", { src: "page/icon.svg", alt: "", width: 26, height: 26 }), "pipeworth"),
    h("a", { href: "#/" }, t("Studies")),
    button(other[1], translate, { id: "language", lang: other[0], class: "quiet" }),
  );
}

function signIn() {
  const token = h("input", { type: "password", required: true, autocomplete: "current-password" });
  const errors = h("div");
  const onsubmit = attempt(errors, async () => {
    await api("POST", "session", undefined, { Authorization: `Bearer ${token.value.trim().replace(/[^!-~]/g, "?")}` }).catch((error) => {
      throw error.status === 401 ? new Error(t("That is not this server's token.")) : error;
    });
    await show();
  });
  const form = h("form", { onsubmit, class: "row" }, labelled(t("Token"), token), h("button", { class: "primary" }, t("Sign in")));
  return card(t("Sign in"), h("p", {}, t("Ask the person who started this server for its access token.")), form, errors);
}

async function show() {
  screen.abort();
  const { signal } = (screen = new AbortController());
  const [, kind, id, tab, run] = location.hash.split("/").map(encodeURIComponent);
  frame();
  let content;
  try {
    const saved = !draft || (await draft.saved());
    if (!saved && draft.id !== id && !confirm(t("Your last changes are not saved. Discard them?"))) {
      location.hash = `#/study/${draft.id}/text`;
      return;
    }
    if (kind !== "study") draft = null;
    else if (draft?.id !== id) draft = new Draft(await api("GET", `studies/${id}/draft`));
    content = draft ? await studyScreen(draft, tab, run, signal) : await home();
  } catch (error) {
    content = error.status === 401 ? signIn() : [problem(error), button(t("Try again"), show)];
  }
  if (signal.aborted) return;
  document.title = draft ? `${draft.name} · pipeworth` : "pipeworth";
  put(main, content);
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  main.querySelector("[data-arrive]")?.dispatchEvent(new Event("arrive"));
}

addEventListener("hashchange", show);
addEventListener("beforeunload", (event) => draft?.unsaved && event.preventDefault());
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault()); // otherwise the browser opens the file
}
await speak();
await show();
