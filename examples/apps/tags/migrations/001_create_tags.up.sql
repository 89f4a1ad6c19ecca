CREATE TABLE tags (
  note_id integer NOT NULL,
  tag text NOT NULL,
  PRIMARY KEY (note_id, tag)
);
