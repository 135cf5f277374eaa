CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);  -- values are JSON

CREATE TABLE questions (
    position INTEGER PRIMARY KEY,
    question TEXT NOT NULL UNIQUE,
    number TEXT NOT NULL,
    max_points REAL NOT NULL,
    is_extra INTEGER NOT NULL,   -- its points are no part of the total
    is_written INTEGER NOT NULL  -- a person marks it
);

-- The class as it was last handed to `grade`: its people, and the work that has no owner yet.
CREATE TABLE students (
    student TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    email TEXT NOT NULL,
    roster_id TEXT NOT NULL,
    unmatched TEXT NOT NULL,  -- why the roster has no row for them
    team TEXT NOT NULL,       -- the first member of those who handed in together
    folder TEXT NOT NULL,     -- for Moodle's feedback zip
    remarks TEXT NOT NULL,    -- JSON list
    submitted TEXT NOT NULL,
    days_late INTEGER,
    late_share REAL NOT NULL,
    late_remark TEXT NOT NULL,
    work TEXT NOT NULL,        -- the key of the submission that counts; '' if there is none
    identity TEXT NOT NULL,    -- JSON: their name, and their identifiers by kind
    group_name TEXT NOT NULL,  -- if their work is a group's
    doubts TEXT NOT NULL,      -- JSON list: why a person should look
    is_open INTEGER NOT NULL   -- anyone who has no work may have a part in this one
);

CREATE TABLE files (
    path TEXT NOT NULL,
    student TEXT NOT NULL,
    name TEXT NOT NULL,
    fate TEXT NOT NULL,
    reason TEXT NOT NULL
);

CREATE TABLE roster (name TEXT NOT NULL, data BLOB NOT NULL);

-- Marks are kept by submission, so a group's work has one. They outlast a student's row above,
-- so that grading the wrong folder loses nothing.
CREATE TABLE work_results (
    work TEXT PRIMARY KEY,
    digest TEXT NOT NULL,       -- of the submission's files
    environment TEXT NOT NULL,  -- digest of the grader, the limits and the sheet; '' is never reused
    independent INTEGER NOT NULL,  -- whether one answer can be run again without the others
    status TEXT NOT NULL,
    file TEXT NOT NULL,
    cause TEXT NOT NULL,
    self_mark REAL,
    notes TEXT NOT NULL,    -- JSON list
    lacking TEXT NOT NULL,  -- JSON list
    commitment TEXT NOT NULL
);

CREATE TABLE work_answers (
    work TEXT NOT NULL,
    question TEXT NOT NULL,
    digest TEXT NOT NULL,  -- of the question's cases and expected results
    status TEXT NOT NULL,
    points REAL,
    mistake TEXT NOT NULL,
    diagnosis TEXT NOT NULL,
    fails_hidden_only INTEGER NOT NULL,
    is_close INTEGER NOT NULL,
    plot TEXT,
    checks TEXT NOT NULL,  -- JSON list
    note TEXT NOT NULL,    -- on how the answer was read
    doubt TEXT NOT NULL,   -- why a person should look at the mark
    findings TEXT NOT NULL,  -- JSON list: the causes, with the edits that mend them
    credit TEXT NOT NULL,  -- what was taken off, and why
    PRIMARY KEY (work, question)
);

CREATE TABLE work_contents (
    work TEXT PRIMARY KEY,
    fingerprint TEXT NOT NULL,  -- JSON
    written TEXT NOT NULL,      -- JSON
    printed TEXT NOT NULL,
    helpers TEXT NOT NULL,      -- JSON: the source of each module that the notebook imports
    notebook BLOB NOT NULL      -- zlib
);

-- By the hash of their data: students who make the same mistake share a plot.
CREATE TABLE plots (plot TEXT PRIMARY KEY, svg BLOB, data BLOB NOT NULL);

-- Each list of submissions that the audit was drawn from. Those of the present key and fraction hold.
CREATE TABLE rolls (
    key TEXT NOT NULL,
    fraction REAL NOT NULL,
    students TEXT NOT NULL,  -- JSON list
    drawn TEXT NOT NULL,     -- JSON list
    UNIQUE (key, fraction, students)
);

CREATE TABLE similar (student TEXT NOT NULL, other TEXT NOT NULL, score REAL NOT NULL, units TEXT NOT NULL);

-- What people decided. Rows are only ever added; the last for a (student, kind, question) holds.
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    student TEXT NOT NULL,
    kind TEXT NOT NULL,
    question TEXT NOT NULL,
    value,  -- NULL withdraws the earlier decision
    reason TEXT NOT NULL,
    digest TEXT NOT NULL,  -- of the submission that it was made on
    is_relative INTEGER NOT NULL,  -- the value is added to the automatic points
    out_of REAL NOT NULL,  -- the question's points, or the scale, at the time
    automatic REAL,        -- the question's automatic points at the time
    work TEXT              -- it holds for whoever owns this; NULL if it is personal
);

-- The marks in the reports as last written, and why a student has been marked again since.
CREATE TABLE reported (student TEXT PRIMARY KEY, mark REAL, why TEXT NOT NULL DEFAULT '');
