import { useLayoutEffect, useState } from "preact/hooks";

/** A value that any code can set, and that one component shows. */
export function createStore<Value>(value: Value) {
  let notify: ((value: Value) => void) | undefined;
  return {
    update(change: (current: Value) => Value) {
      value = change(value);
      notify?.(value);
    },
    useValue(): Value {
      const [shown, setShown] = useState(value);
      useLayoutEffect(() => {
        notify = setShown;
      }, []);
      return shown;
    },
  };
}
