PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE trials (key TEXT PRIMARY KEY, failed INTEGER, rows TEXT);
INSERT INTO "trials" VALUES('a key',0,'[{"rollouts": 7, "error": ""}]');
COMMIT;
