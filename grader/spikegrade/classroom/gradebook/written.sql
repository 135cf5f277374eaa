-- Written answers and their marking. Like owners.sql, it is added to an older gradebook.

CREATE INDEX decisions_by_work ON decisions (work);
CREATE INDEX decisions_by_student ON decisions (student);
CREATE INDEX decisions_by_question ON decisions (question);

-- A blank has no row.
CREATE TABLE written_answers (
    question TEXT NOT NULL,
    work TEXT NOT NULL,
    digest TEXT NOT NULL,       -- the same for identical answers
    position INTEGER NOT NULL,  -- like answers are neighbours
    note TEXT NOT NULL,
    pictures TEXT NOT NULL,     -- JSON list of their hashes
    text TEXT NOT NULL,
    PRIMARY KEY (question, work)
);
CREATE INDEX written_answers_by_work ON written_answers (work);

CREATE TABLE pictures (picture TEXT PRIMARY KEY, media_type TEXT NOT NULL, data BLOB NOT NULL);

-- Rows are only ever added; the last for an item holds.
CREATE TABLE rubric_edits (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    question TEXT NOT NULL,
    item TEXT NOT NULL,
    text TEXT NOT NULL,
    points REAL,  -- NULL removes the item
    reach INTEGER NOT NULL  -- how many students had it at the time
);

-- Who marks what. The last row holds.
CREATE TABLE workloads (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    split TEXT NOT NULL,   -- question or student
    markers TEXT NOT NULL  -- JSON: each TA's questions or submissions
);

-- What two copies decided differently. It is open until someone decides the same thing again.
CREATE TABLE conflicts (student TEXT NOT NULL, kind TEXT NOT NULL, question TEXT NOT NULL, decision INTEGER NOT NULL);
