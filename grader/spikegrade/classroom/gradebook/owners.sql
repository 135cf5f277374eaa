-- Who owns what. A new gradebook gets these after schema.sql, and one of format 2 as it is upgraded.

CREATE INDEX students_by_work ON students (work);

-- The download as it was last read, so that owners can be settled without it.
CREATE TABLE submissions (work TEXT PRIMARY KEY, record TEXT NOT NULL);  -- JSON

CREATE TABLE passed_over (
    path TEXT NOT NULL,
    claimed TEXT NOT NULL,  -- whom the download names
    name TEXT NOT NULL,
    fate TEXT NOT NULL,
    reason TEXT NOT NULL
);

CREATE TABLE settings (name TEXT NOT NULL, data BLOB NOT NULL);  -- the file given as --settings

CREATE TABLE likely_owners (student TEXT NOT NULL, candidate TEXT NOT NULL);

-- What `assign` was told. Rows are only ever added; the last for a submission holds.
CREATE TABLE assignments (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    author TEXT NOT NULL,
    work TEXT NOT NULL,
    path TEXT NOT NULL,
    digest TEXT NOT NULL,
    owners TEXT,  -- JSON list of identities; NULL undoes the earlier one
    reason TEXT NOT NULL,
    known TEXT NOT NULL  -- JSON list: how the digests of the submissions at the time begin
);

CREATE VIEW results AS
    SELECT student, digest, environment, independent, status, file, cause, self_mark, notes,
        lacking, commitment
    FROM students JOIN work_results USING (work);

CREATE VIEW answers AS
    SELECT student, question, digest, status, points, mistake, diagnosis, fails_hidden_only,
        is_close, plot, checks, note, doubt, findings, credit
    FROM students JOIN work_answers USING (work);

CREATE VIEW works AS
    SELECT student, fingerprint, written, printed, helpers, notebook
    FROM students JOIN work_contents USING (work);

-- Whom each decision reaches. One on work that has since been replaced stays with its student.
CREATE VIEW addressees AS
    SELECT id, students.student, kind, question, work, value FROM decisions JOIN students USING (work)
    WHERE kind != 'sanction' OR group_name = ''
    UNION ALL
    SELECT id, student, kind, question, work, value FROM decisions
    WHERE NOT EXISTS (SELECT 1 FROM students WHERE students.work = decisions.work);
