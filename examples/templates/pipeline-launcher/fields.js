import { element } from "./helpers.js";

function controlFor({ type, multiple, choices, required }, value) {
  const values = [value ?? []].flat().map(String);
  if (choices) {
    const options = choices.map(String).map((choice) => new Option(choice, choice, false, values.includes(choice)));
    return element("select", { multiple, required }, !multiple && new Option("", ""), ...options);
  }
  if (multiple) return element("textarea", { required, value: values.join("\n"), placeholder: "One value a line" });
  if (type === "bool") return element("input", { type: "checkbox", checked: value === true });
  const kind = { int: { type: "number" }, float: { type: "number", step: "any" } }[type];
  return element("input", { ...kind, required, value: values[0] ?? "" });
}

// The API reads text that spells a number or a boolean as one, and gives a blank its default.
function readControl(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.multiple) return [...control.selectedOptions].map((option) => option.value);
  return control.type === "textarea" ? control.value.split("\n") : control.value;
}

/** A labelled control for each parameter of a version, and a function that reads them as a run's config. */
export function fieldsFor({ parameters, config }) {
  const controls = parameters.map((parameter) => controlFor(parameter, config?.[parameter.code]));
  return {
    labels: parameters.map(({ name, help }, index) =>
      element("label", {}, name, controls[index], help && element("small", { className: "muted" }, help)),
    ),
    read: () => Object.fromEntries(parameters.map(({ code }, index) => [code, readControl(controls[index])])),
  };
}
