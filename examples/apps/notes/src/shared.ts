// What the backend and the UI both know.

export interface Settings {
  title: string;
  max_length: number;
}

export const COLOURS = ["yellow", "green", "blue", "pink"] as const;
export type Colour = (typeof COLOURS)[number];

export interface Note {
  id: number;
  text: string;
  colour: Colour;
  authorId: string;
  author: string;
  createdAt: string;
}

export interface Saved {
  note: Note;
  /** The apps whose listeners took the hook. */
  heardBy: string[];
}

export const PAGE_SIZE = 60;
