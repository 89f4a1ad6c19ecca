import { startTestStack } from "./test-stack.ts";

/** Starts the one stack that the end-to-end tests share. Their processes inherit its address. */
export default async function setup() {
  const stack = await startTestStack();
  process.env.VERANDA_TEST_STACK = JSON.stringify(stack.address);
  return stack.stop;
}
