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
