export const byId = (id) => document.getElementById(id);

/** Strings become text nodes, so an answer is never read as HTML. */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

// A date has no zone, so it is read and written in the same one.
const days = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });

function answerItem(row, onEdit) {
  const button = { id: `edit-${row.id}`, type: "button", ariaLabel: `Edit ${row.place}`, onclick: () => onEdit(row) };
  return element(
    "li",
    {},
    element("span", { className: "rating", role: "img", ariaLabel: `Rated ${row.rating} of 5` }, String(row.rating)),
    element(
      "div",
      {},
      element("h3", {}, row.place),
      element(
        "p",
        { className: "muted" },
        days.format(new Date(row.visitedOn)),
        row.needsFollowUp && element("span", { className: "tag" }, "Follow up"),
      ),
      row.comment && element("p", { className: "comment" }, row.comment),
    ),
    element("button", button, "Edit"),
  );
}

export function showAnswers(rows, onEdit) {
  const list = byId("answers");
  // An answer that arrives must not take the keyboard's place away.
  const focused = list.contains(document.activeElement) && document.activeElement.id;
  list.replaceChildren(...rows.map((row) => answerItem(row, onEdit)));
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

export function showSummary(totals, shown) {
  const count = totals?.count ?? 0;
  const mean = Number(totals?.values["avg:rating"]).toFixed(1);
  const text = `${count} ${count === 1 ? "answer" : "answers"}, rated ${mean} on average.`;
  const more = count > shown ? ` These are the latest ${shown}.` : "";
  byId("summary").textContent = count ? text + more : "No answers yet.";
}
