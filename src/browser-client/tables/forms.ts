export type Values = Record<string, unknown>;

function entriesOf(data: FormData): Map<string, unknown> {
  const values = new Map<string, unknown>();
  for (const name of new Set(data.keys())) {
    // A file input with nothing chosen sends an empty file with no name.
    const given = data.getAll(name).filter((value) => typeof value === "string" || value.name);
    if (given.length > 0) values.set(name, given.length > 1 ? given : given[0]);
  }
  return values;
}

/** With what a FormData does not tell: a box that is not ticked, a list of one or none, and a time's zone. */
function entriesOfForm(form: HTMLFormElement): Map<string, unknown> {
  const data = new FormData(form);
  const values = entriesOf(data);
  // A control that is named "elements" would hide the property.
  const all = [...Reflect.get(HTMLFormElement.prototype, "elements", form)] as HTMLInputElement[];
  const controls = all.filter((control) => control.name && !control.matches(":disabled"));
  for (const { name, type, value, checked } of controls) {
    const isAlone = () => controls.filter((other) => other.name === name).length === 1;
    if (type === "checkbox" && /^(on|true)$/.test(value) && isAlone()) values.set(name, checked);
    else if (type === "checkbox" || type === "select-multiple") values.set(name, data.getAll(name));
    else if (type === "datetime-local" && value) values.set(name, new Date(value).toJSON() ?? value);
  }
  return values;
}

/** `answers.water` is a key of the JSON field `answers`. With no prototypes, `__proto__` is a name like any other. */
function nested(entries: Map<string, unknown>): Values {
  const values: Values = Object.create(null);
  for (const [name, value] of entries) {
    const keys = name.split(".");
    let inner = values;
    for (const [place, key] of keys.entries()) {
      const isLast = place === keys.length - 1;
      if (key in inner && (isLast || Object.getPrototypeOf(inner[key]))) {
        throw new TypeError(`The form's "${name}" clashes with another control. Name a field or its keys, not both.`);
      }
      inner[key] ??= isLast ? value : Object.create(null);
      inner = inner[key] as Values;
    }
  }
  return values;
}

/** Anywhere but as a field's own value, JSON would turn a file into `{}`. */
function refuseBlobs(_: string, value: unknown): unknown {
  if (value instanceof Blob) throw new TypeError("A file field holds one file, and a JSON field holds none.");
  return value;
}

function read(given: unknown): Values {
  if (given instanceof HTMLFormElement) return nested(entriesOfForm(given));
  if (given instanceof FormData) return nested(entriesOf(given));
  // An event or an input would be saved as an empty row.
  if (Object.prototype.toString.call(given) === "[object Object]") return given as Values;
  throw new TypeError("Give a row's values as an object, a FormData or a <form>.");
}

/** A copy, so that a later change to `given` does not reach a retry. */
export function valuesOf(given: unknown): Values {
  const copy = (value: unknown) => (value instanceof Blob ? value : JSON.parse(JSON.stringify(value, refuseBlobs)));
  const entries = Object.entries(read(given)).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([name, value]) => [name, copy(value)]));
}
