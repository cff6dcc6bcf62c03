-- A database of format 1, with grants that end. Every later release must open it: never edit this file.
CREATE TABLE IF NOT EXISTS `casbin_rule` (
  `id` bigint unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `ptype` varchar(100),
  `v0` varchar(100),
  `v1` varchar(100),
  `v2` varchar(100),
  `v3` varchar(100),
  `v4` varchar(100),
  `v5` varchar(100),
  UNIQUE INDEX `idx_casbin_rule` (ptype, v0, v1, v2, v3, v4, v5),
  INDEX `idx_casbin_rule_v1` (v1),
  INDEX `idx_casbin_rule_v2` (v2)
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
CREATE TABLE IF NOT EXISTS `sekisho_record` (
  seq bigint PRIMARY KEY,
  rule_id bigint NOT NULL,
  digest bigint NOT NULL,
  v0_key integer NOT NULL,
  v1_key integer NOT NULL,
  v2_key integer NOT NULL,
  fields longtext NOT NULL,
  INDEX `sekisho_record_digest` (digest),
  INDEX `sekisho_record_v0` (v0_key),
  INDEX `sekisho_record_v1` (v1_key),
  INDEX `sekisho_record_v2` (v2_key)
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
CREATE TABLE IF NOT EXISTS `sekisho_changes` (
  seq bigint PRIMARY KEY,
  revision bigint NOT NULL,
  rule_id bigint NOT NULL,
  added integer NOT NULL,
  subject_key integer NOT NULL,
  domain_key integer NOT NULL,
  fields longtext NOT NULL,
  INDEX `sekisho_changes_subject` (subject_key, seq),
  INDEX `sekisho_changes_domain` (domain_key, seq)
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
CREATE TABLE IF NOT EXISTS `sekisho_history` (
  revision bigint PRIMARY KEY,
  token bigint NOT NULL,
  previous_token bigint NOT NULL,
  made_at bigint NOT NULL,
  first_seq bigint NOT NULL,
  row_count bigint NOT NULL,
  outside integer NOT NULL,
  reordered integer NOT NULL,
  author varchar(255) NOT NULL,
  reason longtext NOT NULL,
  INDEX `sekisho_history_author` (author, revision)
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
CREATE TABLE IF NOT EXISTS `sekisho_schedule` (
  id bigint PRIMARY KEY,
  started_at bigint NOT NULL,
  rest bigint NOT NULL
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
CREATE TABLE IF NOT EXISTS `sekisho_revision` (
  id bigint PRIMARY KEY,
  format integer NOT NULL,
  revision bigint NOT NULL,
  token bigint NOT NULL,
  checksum bigint NOT NULL,
  row_count bigint NOT NULL,
  next_seq bigint NOT NULL,
  pruned bigint NOT NULL
) ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */;
INSERT INTO casbin_rule (id, ptype, v0, v1, v2, v3, v4, v5) VALUES
  (1, 'p', 'editor', '*', 'episode', 'Edit', '', ''),
  (3, 'g', 'bob', CHAR(127 USING utf8mb4), 'comic:1', '2020-01-01T00:00:00Z editor', '', ''),
  (4, 'g', 'はな', CHAR(127 USING utf8mb4), 'comic:2', '2031-01-01T00:00:00Z 編集者', '', ''),
  (5, 'g', 'alice', CHAR(127 USING utf8mb4), 'comic:1', '2032-01-01T00:00:00Z editor', '', '');
INSERT INTO sekisho_record (seq, rule_id, digest, v0_key, v1_key, v2_key, fields) VALUES
  (2, 1, -5922080589853731667, 1745414471, -1095746844, -181524574, '"p","editor","*","episode","Edit"'),
  (7, 3, 7447989149620854103, 1119539259, -997003440, -1223574824, '"g","bob","\\x7f","comic:1","2020-01-01T00:00:00Z editor"'),
  (8, 4, -8434618604503899372, 1916665205, -997003440, 1840003476, '"g","\\u306f\\u306a","\\x7f","comic:2","2031-01-01T00:00:00Z \\u7de8\\u96c6\\u8005"'),
  (14, 5, -1809416666892223181, 1596874825, -997003440, -1223574824, '"g","alice","\\x7f","comic:1","2032-01-01T00:00:00Z editor"');
INSERT INTO sekisho_changes (seq, revision, rule_id, added, subject_key, domain_key, fields) VALUES
  (3, 1, 1, 1, 1745414471, -1095746844, '"p","editor","*","episode","Edit"'),
  (9, 2, 2, 1, 1596874825, -1223574824, '"g","alice","\\x7f","comic:1","2031-01-01T00:00:00Z editor"'),
  (10, 2, 3, 1, 1119539259, -1223574824, '"g","bob","\\x7f","comic:1","2020-01-01T00:00:00Z editor"'),
  (11, 2, 4, 1, 1916665205, 1840003476, '"g","\\u306f\\u306a","\\x7f","comic:2","2031-01-01T00:00:00Z \\u7de8\\u96c6\\u8005"'),
  (15, 3, 2, 0, 1596874825, -1223574824, '"g","alice","\\x7f","comic:1","2031-01-01T00:00:00Z editor"'),
  (16, 3, 5, 1, 1596874825, -1223574824, '"g","alice","\\x7f","comic:1","2032-01-01T00:00:00Z editor"');
INSERT INTO sekisho_history (revision, token, previous_token, made_at, first_seq, row_count, outside, reordered, author, reason) VALUES
  (1, 4258978475143292406, 2892625917562115855, 1798146037943251, 3, 1, 0, 0, 'user:1', ''),
  (2, 8622684854885413397, 4258978475143292406, 1798146037960899, 9, 3, 0, 0, 'user:1', 'freelancers'),
  (3, 7932425495941533880, 8622684854885413397, 1798146037976615, 15, 2, 0, 0, 'user:1', 'extended');
INSERT INTO sekisho_schedule (id, started_at, rest) VALUES
  (1, 0, 0);
INSERT INTO sekisho_revision (id, format, revision, token, checksum, row_count, next_seq, pruned) VALUES
  (1, 1, 3, 7932425495941533880, 1136604191273565290, 4, 18, 0);
