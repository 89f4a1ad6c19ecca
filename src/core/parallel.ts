import pLimit from "p-limit";

/** A Worker may wait on six connections at once. */
const PARALLEL_REQUESTS = 6;

export function mapInParallel<Item, Result>(
  items: Iterable<Item>,
  act: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  return pLimit(PARALLEL_REQUESTS).map(items, act);
}

/**
 * Makes one call of `fetch` at a time, for all who asked while the last was under way. Each answer is read after
 * its question was put, so none is stale.
 */
export function gathered<Question, Answer>(
  fetch: (questions: Question[]) => Promise<Answer[]>,
): (question: Question) => Promise<Answer> {
  let previous: Promise<unknown> = Promise.resolve();
  let next: { questions: Question[]; answers: Promise<Answer[]> } | undefined;
  return async (question) => {
    if (!next) {
      const questions: Question[] = [];
      const answers = previous.then(() => {
        next = undefined;
        return fetch(questions);
      });
      previous = answers.catch(() => undefined);
      next = { questions, answers };
    }
    const place = next.questions.push(question) - 1;
    return (await next.answers)[place] as Answer;
  };
}
