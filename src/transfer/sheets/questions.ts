export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** What a file may leave open. */
export interface Answers {
  encoding?: string;
  sheet?: string;
  dates?: DateOrder;
  /** The first of the hundred years that two digits can mean. */
  yearsFrom?: string;
  decimal?: DecimalMark;
  timeZone?: string;
  /** Of rows that start with a word such as "Total". */
  totals?: "skip" | "keep";
}

export interface Question {
  about: keyof Answers;
  text: string;
  options: { value: string; label: string }[];
}

/** The file cannot be read at all without the answer. */
export class Unanswered extends Error {
  readonly question: Question;

  constructor(question: Question) {
    super(question.text);
    this.question = question;
  }
}
