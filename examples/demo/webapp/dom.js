/** Strings become text nodes, so nothing that the API returns is ever read as HTML. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function row(title, detail, ...extras) {
  const text = element("div", {}, element("p", {}, title), element("p", { className: "muted" }, detail));
  return element("li", {}, text, ...extras);
}

export const when = (instant) => new Date(instant).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" });

/** Shows a failure in the section that it concerns, and leaves the others working. */
export async function attempt(section, work) {
  const problem = section.querySelector(".problem");
  try {
    await work();
    problem.textContent = "";
  } catch (error) {
    problem.textContent = error.message;
  }
  section.classList.add("loaded");
}

export function onSubmit(section, work) {
  const form = section.querySelector("form");
  const button = form.querySelector("button");
  form.hidden = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    await attempt(section, () => work(form));
    button.disabled = false;
  });
}
