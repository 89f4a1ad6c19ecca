import { table } from "/_veranda/client.js";
import { byId, showAnswers, showSummary } from "./view.js";

// The table's rules decide which rows each person gets, so this page needs no check of its own.
const answers = table("surveyAnswers");
const form = byId("form");
const CONNECTION = { live: "Live", reconnecting: "Reconnecting…", ended: "" };

/** The row that the form is changing, as it was read. */
let editing;
let isSending = false;

function edit(row) {
  editing = row;
  form.reset();
  showProblem();
  for (const control of row ? form.querySelectorAll("[name]") : []) {
    const value = row[control.name];
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.type === "radio") control.checked = control.value === String(value);
    else control.value = value ?? "";
  }
  byId("form-title").textContent = row ? "Change an answer" : "New answer";
  byId("send").textContent = row ? "Save" : "Send";
  byId("cancel").hidden = !row;
  byId("progress").textContent = "";
}

function startEditing(row) {
  if (isSending) return;
  edit(row);
  form.querySelector("[name]").focus();
}

function showProblem(error) {
  const faulty = error?.fieldErrors?.map(({ field }) => field) ?? [];
  for (const control of form.querySelectorAll("[name]")) control.ariaInvalid = faulty.includes(control.name) || null;
  form.querySelector("[aria-invalid]")?.focus();
  byId("problem").textContent =
    error?.code === "VERSION_CONFLICT"
      ? "This answer changed while you were editing it. Choose Edit on it again, to start from what it says now."
      : (error?.message ?? "");
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSending) return;
  isSending = true;
  showProblem();
  byId("progress").textContent = "Sending…";
  try {
    // On a bad connection these try again by themselves, and never save an answer twice.
    await (editing ? answers.update(editing, form) : answers.create(form));
    edit();
    byId("progress").textContent = "Saved. Thank you!";
  } catch (error) {
    byId("progress").textContent = "";
    showProblem(error);
  } finally {
    isSending = false;
  }
});

byId("cancel").addEventListener("click", () => startEditing());
byId("workspace").textContent = window.OPENHEXA.workspaceSlug;

function showListProblem(error) {
  byId("list-problem").textContent = error?.message ?? "";
}

let latest;
answers.watch(
  { sort: ["-createdAt"], first: 100 },
  {
    async next({ items }) {
      latest = items;
      showListProblem();
      showAnswers(items, startEditing);
      const totals = await answers.groups({ measures: ["avg:rating"] }).catch(showListProblem);
      if (totals && latest === items) showSummary(totals.items[0], items.length);
    },
    status(status) {
      byId("connection").textContent = CONNECTION[status];
    },
    error: showListProblem,
  },
);
