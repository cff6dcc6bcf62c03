package adapter

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// defaultTable is gorm-adapter's too.
const defaultTable = "casbin_rule"

// maxTableName leaves room for our prefix and suffixes within PostgreSQL's 63 bytes.
const maxTableName = 38

// tables holds the names of one policy's tables.
type tables struct {
	dialect dialect.Dialect
	schema  string // as Config.Table gave it, if it did
	base    string // the policy table, without schema or quotes
	prefix  string // of our own tables

	// The schemas of the policy table and of our own, which New settles. They differ only for stray tables.
	home, ownHome string
	path          string // what pathColumn gave then

	// Quoted and qualified, ready for SQL.
	rules    string // the policy, which other programs may write too
	record   string // what rules held at the current revision
	revision string // one row: the current revision, whose lock orders all writers
	history  string // one row for each revision
	changes  string // the rows that each revision added and removed
	schedule string // one row: when rules was last compared with record
}

func nameTables(dialectName, table string) (*tables, error) {
	d, ok := dialect.Named(dialectName)
	if !ok {
		return nil, fault.Unsupported("the database %q is not supported: use sqlite, mysql or postgres", dialectName)
	}
	t := &tables{dialect: d, prefix: "sekisho_"}
	parts := regexp.MustCompile(`^(?:([\w-]+)\.)?([\w-]+)$`).FindStringSubmatch(cmp.Or(table, defaultTable))
	if parts == nil || len(parts[2]) > maxTableName {
		return nil, fault.Misuse("the table %q must be name or schema.name, in letters, digits, _ and -, with a name of at most %d characters", table, maxTableName)
	}
	t.schema, t.base = parts[1], parts[2]
	if t.base != defaultTable {
		t.prefix += t.base + "_"
	}
	t.place(t.schema, t.schema)
	for _, own := range t.definitions()[1:] {
		if name := strings.ToLower(t.base); strings.HasPrefix(name, "sekisho_") && strings.HasSuffix(name, "_"+strings.TrimPrefix(own.name, t.prefix)) {
			return nil, fault.Misuse("the table name %q is of a form that Sekisho keeps for its own tables", table)
		}
	}
	return t, nil
}

func (t *tables) place(home, ownHome string) {
	t.home, t.ownHome = home, ownHome
	t.rules = t.qualify(t.base)
	t.record = t.qualify(t.prefix + "record")
	t.revision = t.qualify(t.prefix + "revision")
	t.history = t.qualify(t.prefix + "history")
	t.changes = t.qualify(t.prefix + "changes")
	t.schedule = t.qualify(t.prefix + "schedule")
}

func (t *tables) schemaOf(name string) string {
	if name == t.base {
		return t.home
	}
	return t.ownHome
}

func (t *tables) qualify(name string) string {
	schema := t.schemaOf(name)
	if schema == "" {
		return t.dialect.Quote(name)
	}
	return t.quoteSchema(schema) + "." + t.dialect.Quote(name)
}

// quoteSchema takes any name, since this one may come from the server.
func (t *tables) quoteSchema(name string) string {
	switch {
	case t.dialect != dialect.Postgres:
		return "`" + strings.ReplaceAll(name, "`", "``") + "`"
	case strings.Contains(name, "?"): // which Bind would take for a placeholder
		return `U&"` + strings.NewReplacer(`"`, `""`, `\`, `\\`, "?", `\003F`).Replace(name) + `"`
	default:
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
}
