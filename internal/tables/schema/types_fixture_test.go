package schema_test

import (
	"encoding/hex"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
)

// sort is what a column's values are, to the reference.
type sort int

const (
	numbers sort = iota
	fractions
	truths
	words
	uuids
	rawWords    // text in a binary column
	packedUUIDs // 16 bytes each
	others
)

// columnType is a type, and the values that the tables hold in it, each spelled as the reference compares it.
type columnType struct {
	sql    string
	sort   sort
	values []string
	// lax says that its collation ignores case.
	lax bool
}

const (
	uuidA, uuidB = "0b0c7d0e-5a1f-4c3b-9d2e-8f7a6b5c4d3e", "7f00aa00-0000-4000-8000-00000000c0de"
	nilUUID      = "00000000-0000-0000-0000-000000000000"
	// These are one number to a double.
	wide1, wide2 = "1800000000000000001", "1800000000000000002"
	huge         = "18446744073709551615"
)

var (
	small    = []string{"0", "1", "2", "7"}
	large    = []string{"0", "1", "2", "7", "-1", wide1, wide2}
	someUUID = []string{uuidA, uuidB, nilUUID}
	ascii    = []string{"", "0", "1", "2", "01", "1abc", "1.0", "-1", wide1, wide2, huge, "abc", "ABC", "draft", "N", "?", uuidA, strings.ToUpper(uuidA), uuidB, nilUUID}
	latin    = append(slices.Clone(ascii), "é's")
	unicode  = append(slices.Clone(latin), "😀")
	moments  = []string{"2024-01-01", "2024-01-02"}
)

func typesOf(t *testing.T, db *gorm.DB) []columnType {
	switch db.Name() {
	case "sqlite":
		return []columnType{
			{"integer", numbers, large, false}, {"numeric", numbers, large, false}, {"", numbers, large, false}, {"real", fractions, small, false},
			{"boolean", truths, small[:2], false}, {"text", words, unicode, false}, {"varchar(40) COLLATE NOCASE", words, unicode, true},
			{"uuid", uuids, someUUID, false}, {"blob", packedUUIDs, someUUID, false}, {"blob", uuids, someUUID, false},
			{"blob", rawWords, ascii[:16], false}, {"date", others, moments, false},
		}
	case "postgres":
		run(t, db, "CREATE TYPE state AS ENUM ('abc', 'draft', '1')", "CREATE DOMAIN serial_number AS bigint",
			"CREATE COLLATION lax (provider = icu, locale = 'und-u-ks-level2', deterministic = false)")
		return []columnType{
			{"smallint", numbers, small, false}, {"bigint", numbers, large, false}, {"serial_number", numbers, large, false},
			{"numeric(22, 2)", numbers, append(slices.Clone(large), huge), false}, {"double precision", fractions, small, false},
			{"boolean", truths, small[:2], false}, {"bit(1)", truths, small[:2], false}, {"text", words, unicode, false},
			{`varchar(40) COLLATE "C"`, words, unicode, false}, {"varchar(40) COLLATE lax", words, unicode, true}, {"char(36)", words, someUUID, false},
			{"state", others, []string{"abc", "draft", "1"}, false}, {"uuid", uuids, someUUID, false}, {"bytea", packedUUIDs, someUUID, false},
			{"bytea", rawWords, ascii, false}, {"bytea", rawWords, someUUID, false}, {"date", others, moments, false}, {"inet", others, []string{"127.0.0.1", "127.0.0.2"}, false},
		}
	}
	types := []columnType{
		{"int(5) zerofill", numbers, small, false}, {"bigint", numbers, large, false}, {"bigint unsigned", numbers, []string{"0", "1", wide1, wide2, huge}, false},
		{"decimal(22, 2)", numbers, append(slices.Clone(large), huge), false}, {"double", fractions, small, false},
		{"boolean", numbers, small[:2], false}, {"bit(1)", truths, small[:2], false},
		{"varchar(40) COLLATE utf8mb4_general_ci", words, unicode, true}, {"varchar(40) COLLATE utf8mb4_bin", words, unicode, false},
		{"char(36) COLLATE utf8mb3_unicode_ci", words, latin, true}, {"varchar(40) COLLATE latin1_bin", words, latin, false},
		{"enum('abc', 'draft') COLLATE utf8mb4_general_ci", others, []string{"abc", "draft"}, true}, {"binary(16)", packedUUIDs, someUUID, false},
		{"varbinary(40)", rawWords, ascii, false}, {"varbinary(36)", rawWords, someUUID, false}, {"date", others, moments, false},
	}
	var version string
	if db.Raw("SELECT version()").Scan(&version); strings.Contains(version, "MariaDB") {
		types = append(types, columnType{"uuid", uuids, someUUID, false})
	}
	return types
}

// literal spells a value for INSERT.
func (c columnType) literal(dialect string, value *string) string {
	bytes := func(b []byte) string {
		if dialect == "postgres" {
			return `'\x` + hex.EncodeToString(b) + "'"
		}
		return "X'" + hex.EncodeToString(b) + "'"
	}
	switch {
	case value == nil:
		return "NULL"
	case c.sort == packedUUIDs:
		id := uuid.MustParse(*value)
		return bytes(id[:])
	case c.sort == rawWords:
		return bytes([]byte(*value))
	case c.sort <= truths && dialect != "postgres":
		return *value
	default:
		return "'" + strings.ReplaceAll(*value, "'", "''") + "'"
	}
}

// row has a value, or nil for null, for each type.
type row []*string

// world is two tables, parents and children, each with an indexed column of every type: c0, c1 and so on.
// The values in one column of parents differ, so any can be a key. A row's id is its position, from 1.
type world struct {
	db                *gorm.DB
	store             *adapter.Adapter
	types             []columnType
	parents, children []row
	declared, refused int
}

func name(column int) string { return fmt.Sprint("c", column) }

// deleted is the column "gone" of both tables.
func deleted(position int) bool { return position%5 == 3 }

func newWorld(t *testing.T, db *gorm.DB, seed uint64) *world {
	random := rand.New(rand.NewPCG(seed, 1))
	w := &world{db: db, types: typesOf(t, db), parents: make([]row, len(unicode)), children: make([]row, len(unicode)+8)}
	for _, c := range w.types {
		var distinct []string
		for _, i := range random.Perm(len(c.values)) {
			twin := slices.ContainsFunc(distinct, func(v string) bool { return c.lax && strings.EqualFold(v, c.values[i]) })
			if !twin && random.IntN(5) > 0 {
				distinct = append(distinct, c.values[i])
			}
		}
		for i := range w.parents {
			if w.parents[i] = append(w.parents[i], nil); i < len(distinct) {
				w.parents[i][len(w.parents[i])-1] = &distinct[i]
			}
		}
		for i, drawn := range random.Perm(len(w.children)) {
			if w.children[i] = append(w.children[i], nil); drawn > 1 {
				w.children[i][len(w.children[i])-1] = &c.values[drawn%len(c.values)]
			}
		}
	}
	w.create(t, "parents", w.parents)
	w.create(t, "children", w.children)
	var err error
	if w.store, err = adapter.New(t.Context(), db, adapter.Config{}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { t.Logf("%d declarations, of which %d were refused", w.declared, w.refused) })
	return w
}

func (w *world) create(t *testing.T, table string, rows []row) {
	columns, tuples := []string{"id bigint PRIMARY KEY", "gone int"}, make([]string, len(rows))
	for i, c := range w.types {
		columns = append(columns, name(i)+" "+c.sql)
	}
	for i, r := range rows {
		tuples[i] = fmt.Sprint("(", i+1, ", ", map[bool]string{true: "1", false: "NULL"}[deleted(i)])
		for j, value := range r {
			tuples[i] += ", " + w.types[j].literal(w.db.Name(), value)
		}
	}
	run(t, w.db, "CREATE TABLE "+table+" ("+strings.Join(columns, ", ")+")", "INSERT INTO "+table+" VALUES "+strings.Join(tuples, "), ")+")")
	for i := range w.types {
		run(t, w.db, fmt.Sprintf("CREATE INDEX %s_%s ON %[1]s (%[2]s)", table, name(i)))
	}
}

// run passes GORM by, which would take a question mark for a placeholder.
func run(t *testing.T, db *gorm.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := db.ConnPool.ExecContext(t.Context(), statement); err != nil {
			t.Fatalf("%.300s: %v", statement, err)
		}
	}
}

func quiet(operations ...sekisho.AnyOperation) sekisho.Config {
	return sekisho.Config{Operations: operations, CompareEvery: -1, Timeout: time.Minute, Logger: slog.New(slog.DiscardHandler)}
}

// open starts an instance with some rows, each as in a policy file.
func open(t *testing.T, db *gorm.DB, config sekisho.Config, policy ...string) *sekisho.Authorizer {
	t.Helper()
	authz, err := sekisho.New(t.Context(), db, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = authz.Close() })
	var rows []sekisho.Row
	for _, line := range policy {
		r, err := adapter.NewRow(strings.Split(line, ", ")...)
		if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, r)
	}
	if _, err := authz.Apply(t.Context(), sekisho.Change{Add: rows}); err != nil {
		t.Fatal(err)
	}
	return authz
}
