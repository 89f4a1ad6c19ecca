/// <reference types="vite/client" />
import { createModuleFederationApp, getSDK, type ShellMountOptions } from "veranda/sdk/browser";
import "./style.css";

interface Settings {
  greeting: string;
}

function element<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties = {}, ...children: (Node | string)[]) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const heading = element("h1");
const input = element("input", { ariaLabel: "Message", placeholder: "Leave a message", required: true });
const form = element("form", {}, input, element("button", {}, "Sign"));
const problem = element("p", { role: "alert" });
const list = element("ul");

async function call(init?: RequestInit): Promise<Response> {
  const response = await getSDK().fetch("/entries", init);
  if (response.ok) return response;
  // The app's refusals have `message`, and the proxy's have `errors`.
  const { message, errors } = await response.json();
  throw new Error(message ?? errors[0].message);
}

async function showEntries(): Promise<void> {
  const entries: { author: string; message: string }[] = await (await call()).json();
  list.replaceChildren(
    ...entries.map(({ author, message }) => element("li", {}, message, element("small", {}, author))),
  );
  problem.textContent = "";
}

function showProblem({ message }: Error): void {
  problem.textContent = message;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const body = JSON.stringify({ message: input.value });
  call({ method: "POST", headers: { "content-type": "application/json" }, body })
    .then(() => form.reset())
    .then(showEntries)
    .catch(showProblem);
});

function update({ session, settings }: ShellMountOptions<Settings>): void {
  heading.textContent = `${settings.greeting}, ${session.displayName}`;
  form.hidden = session.roles.every((role) => role === "VIEWER");
}

export default createModuleFederationApp<Settings>(() => ({
  mount(options) {
    update(options);
    options.container.append(element("main", { className: "guestbook" }, heading, form, problem, list));
    showEntries().catch(showProblem);
  },
  update,
  unmount: ({ container }) => container.replaceChildren(),
}));
