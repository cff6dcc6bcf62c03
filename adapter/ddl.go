package adapter

import (
	"fmt"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// format is the version of our own tables, and of what encoding.go puts in them.
const format = 1

// exactText compares byte for byte, trailing spaces included. MariaDB and MySQL
// name that collation differently, and each reads only its own comment.
const exactText = "DEFAULT CHARSET=utf8mb4 /*M!100202 COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */"

// DDL returns the statements that create the tables on "sqlite", "mysql" (which
// covers MariaDB) or "postgres", for a migration tool. They are safe to run twice.
// The policy table compares byte for byte, trailing spaces included, and gorm-adapter
// opens it without altering it.
//
// # Format 1
//
// There are six tables, and the first column of each is its primary key. For a policy
// table with another name, such as rules, the prefix "sekisho_" becomes "sekisho_rules_".
// Times are Unix microseconds, and flags are 0 or 1.
//
// casbin_rule is the policy, in gorm-adapter's columns:
//
//	id               gives the rows their order
//	ptype, v0 to v5  a row's type and values
//
// sekisho_revision has one row, which the first start inserts. Its lock orders all writers.
//
//	id         1
//	format     1
//	revision   the current revision's number, from 0
//	token      its random token, above 0
//	checksum   of the record
//	row_count  of the record
//	next_seq   the next free seq, for the record and the changes alike
//	pruned     the last revision that has left the history
//
// sekisho_record is a copy of the policy table at the current revision:
//
//	seq
//	rule_id                 the row's id in the policy table
//	digest                  of the row
//	v0_key, v1_key, v2_key  the keys of its first three values
//	fields                  the row
//
// sekisho_history has one row for each revision:
//
//	revision
//	token, previous_token  of this revision and of the one before
//	made_at                by the writer's clock
//	first_seq, row_count   its run of rows in sekisho_changes
//	outside, reordered     flags, as in Entry
//	author, reason
//
// sekisho_changes has the rows that each revision removed, and then those that it added:
//
//	seq
//	revision
//	rule_id      the row's id in the policy table
//	added        a flag
//	subject_key  the key of v0
//	domain_key   the key of v1 for a permission, and of v2 for a grant
//	fields       the row
//
// sekisho_schedule has one row, which the first start inserts. SQLite does not use its times.
//
//	id          1
//	started_at  when the last comparison began, by the database's clock
//	rest        the least interval to the next one, in microseconds
//
// A second row, with id 2, reserves the tables for a policy table in another schema.
// Its started_at is the hash of that schema's name.
//
// # Encodings
//
// Every hash is XXH64 with seed 0, stored as a signed integer.
//
//   - fields is the type and the values up to the last one in use, with commas between
//     them. Each is quoted as by [strconv.QuoteToASCII].
//   - A digest is the hash of the type and all six values, each after its length in
//     bytes as a uvarint.
//   - A key is the low 32 bits of the hash of a value, also signed.
//   - The checksum is a sum that wraps around. Each row adds the hash of 16 bytes:
//     its rule_id and its digest, both little-endian.
//   - A grant with an end has the character U+007F in v1, in place of its role. The end in UTC,
//     a space and the role are in v3, as in "2027-01-31T15:00:00Z editor". If the grant has more
//     than three values, they are in the first column after those.
func DDL(dialect string, config Config) ([]string, error) {
	t, err := nameTables(dialect, config.Table)
	if err != nil {
		return nil, err
	}
	var statements []string
	for _, table := range t.definitions() {
		statements = append(statements, t.create(table)...)
	}
	return statements, nil
}

type definition struct {
	name    string
	columns []string
	indexes []index
}

type index struct {
	name, columns string
	unique        bool
}

// definitions lists the policy table, then ours.
func (t *tables) definitions() []definition {
	// The policy table has the types and the unique index that gorm-adapter would give it, so that its migration finds nothing to do.
	id, value, key, text := "bigserial PRIMARY KEY", fmt.Sprintf("varchar(%d)", maxValueLength), "bigint PRIMARY KEY", "text"
	switch t.dialect {
	case dialect.MySQL:
		id, text = "bigint unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY", "longtext"
	case dialect.SQLite:
		id, value, key = "integer PRIMARY KEY AUTOINCREMENT", "text", "integer PRIMARY KEY"
	}
	rules := []string{t.dialect.Quote("id") + " " + id}
	for column := range strings.SplitSeq(ruleColumns, ", ") {
		rules = append(rules, t.dialect.Quote(column)+" "+value)
	}
	required := func(kind string, names ...string) (columns []string) {
		for _, name := range names {
			columns = append(columns, name+" "+kind+" NOT NULL")
		}
		return columns
	}
	own := func(suffix, primary string, columns ...[]string) definition {
		d := definition{name: t.prefix + suffix, columns: []string{primary + " " + key}}
		for _, group := range columns {
			d.columns = append(d.columns, group...)
		}
		return d
	}
	indexed := func(d definition, columns ...string) definition {
		for _, list := range columns {
			first, _, _ := strings.Cut(list, ",")
			d.indexes = append(d.indexes, index{name: d.name + "_" + strings.TrimSuffix(first, "_key"), columns: list})
		}
		return d
	}
	unique := "idx_" + strings.TrimPrefix(t.schema+"_", "_") + t.base
	return []definition{
		{t.base, rules, []index{{unique, ruleColumns, true}, {"idx_" + t.base + "_v1", "v1", false}, {"idx_" + t.base + "_v2", "v2", false}}},
		indexed(own("record", "seq", required("bigint", "rule_id", "digest"), required("integer", "v0_key", "v1_key", "v2_key"), required(text, "fields")),
			"digest", "v0_key", "v1_key", "v2_key"),
		indexed(own("changes", "seq", required("bigint", "revision", "rule_id"), required("integer", "added", "subject_key", "domain_key"), required(text, "fields")),
			"subject_key, seq", "domain_key, seq"),
		indexed(own("history", "revision", required("bigint", "token", "previous_token", "made_at", "first_seq", "row_count"), required("integer", "outside", "reordered"),
			required(fmt.Sprintf("varchar(%d)", maxAuthorLength), "author"), required(text, "reason")),
			"author, revision"),
		own("schedule", "id", required("bigint", "started_at", "rest")),
		own("revision", "id", required("integer", "format"), required("bigint", "revision", "token", "checksum", "row_count", "next_seq", "pruned")),
	}
}

func (t *tables) create(table definition) []string {
	lines, options := table.columns, ""
	var indexes []string
	for _, x := range table.indexes {
		kind := "INDEX"
		if x.unique {
			kind = "UNIQUE INDEX"
		}
		switch t.dialect {
		case dialect.MySQL: // its DDL is not transactional, so a table and its indexes must be one statement
			lines = append(lines, fmt.Sprintf("%s %s (%s)", kind, t.dialect.Quote(x.name), x.columns))
		case dialect.Postgres:
			indexes = append(indexes, fmt.Sprintf("CREATE %s IF NOT EXISTS %s ON %s (%s)", kind, t.dialect.Quote(x.name), t.qualify(table.name), x.columns))
		case dialect.SQLite:
			indexes = append(indexes, fmt.Sprintf("CREATE %s IF NOT EXISTS %s ON %s (%s)", kind, t.qualify(x.name), t.dialect.Quote(table.name), x.columns))
		}
	}
	if t.dialect == dialect.MySQL {
		options = " ENGINE=InnoDB ROW_FORMAT=DYNAMIC " + exactText
	}
	body := "\n  " + strings.Join(lines, ",\n  ") + "\n"
	if t.dialect == dialect.SQLite {
		body = strings.Join(lines, ",") // GORM's migrator parses the stored text, and expects one line
	}
	return append([]string{fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s (%s)%s", t.qualify(table.name), body, options)}, indexes...)
}
