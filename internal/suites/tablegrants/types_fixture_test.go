package tablegrants

import (
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

var (
	typesSeed = flag.Uint64("types.seed", 1, "draws other rows, pairs and subjects for the tests of column types")
	typesAll  = flag.Bool("types.all", false, "tries every pair of column types, and not a few for each")
)

// holds is what a column's values are.
type holds int

const (
	holdsNumbers holds = iota
	holdsWords
	holdsUUIDs
	holdsBytes       // of text
	holdsPackedUUIDs // 16 bytes each
	holdsTruths
)

// oddType is a type of column, and its values as a g row would spell them.
type oddType struct {
	sql    string
	holds  holds
	values []string
}

const (
	oddUUID, otherUUID, zeroUUID = "0b0c7d0e-5a1f-4c3b-9d2e-8f7a6b5c4d3e", "7f00aa00-0000-4000-8000-00000000c0de", "00000000-0000-0000-0000-000000000000"
	widestID                     = "18446744073709551615"
)

var (
	fewNumbers  = []string{"0", "1", "7", "8"}
	wideNumbers = []string{"0", "1", "7", "-1", "1800000000000000001", "1800000000000000002"} // the last two are one to a double
	oddUUIDs    = []string{oddUUID, otherUUID, zeroUUID}
	trimWords   = []string{"", "0", "7", "07", "7abc", "-1", wideNumbers[4], "ann", "Ann", "ánn", "?", "o'\\", oddUUID, strings.ToUpper(oddUUID), zeroUUID}
	latinWords  = append(slices.Clone(trimWords), "ann ")
	oddWords    = append(slices.Clone(latinWords), "😀", "😁")
	oddValues   = slices.Concat(oddWords, []string{"1", "8", "7.0", wideNumbers[5], widestID, otherUUID})
)

func oddTypes(t *testing.T, db *gorm.DB) []oddType {
	huge, labels := append(slices.Clone(wideNumbers), widestID), []string{"ann", "7", "07"}
	switch db.Name() {
	case "sqlite":
		return []oddType{
			{"integer", holdsNumbers, wideNumbers}, {"numeric", holdsNumbers, wideNumbers}, {"", holdsNumbers, wideNumbers}, {"", holdsWords, oddWords},
			{"text", holdsWords, oddWords}, {"varchar(40) COLLATE NOCASE", holdsWords, oddWords}, {"text COLLATE RTRIM", holdsWords, oddWords},
			{"uuid", holdsUUIDs, oddUUIDs}, {"uuid", holdsPackedUUIDs, oddUUIDs}, {"blob", holdsPackedUUIDs, oddUUIDs}, {"blob", holdsUUIDs, oddUUIDs},
			{"blob", holdsBytes, oddWords}, {"boolean", holdsTruths, fewNumbers[:2]},
		}
	case "postgres":
		ExecAll(t, db, `CREATE TYPE label AS ENUM ('ann', '7', '07'); CREATE EXTENSION citext;
			CREATE COLLATION lax (provider = icu, locale = 'und-u-ks-level1', deterministic = false)`)
		return []oddType{
			{"smallint", holdsNumbers, fewNumbers}, {"bigint", holdsNumbers, wideNumbers}, {"numeric(22, 2)", holdsNumbers, huge},
			{"text", holdsWords, oddWords}, {`varchar(40) COLLATE "C"`, holdsWords, oddWords}, {"varchar(40) COLLATE lax", holdsWords, oddWords},
			{"citext", holdsWords, oddWords}, {"char(36)", holdsWords, trimWords}, {"label", holdsWords, labels}, {"uuid", holdsUUIDs, oddUUIDs},
			{"bytea", holdsPackedUUIDs, oddUUIDs}, {"bytea", holdsBytes, oddUUIDs}, {"bytea", holdsBytes, oddWords},
			{"boolean", holdsTruths, fewNumbers[:2]}, {"bit(1)", holdsTruths, fewNumbers[:2]},
		}
	}
	types := []oddType{
		{"tinyint", holdsNumbers, fewNumbers}, {"int(5) zerofill", holdsNumbers, fewNumbers}, {"bigint", holdsNumbers, wideNumbers},
		{"bigint unsigned", holdsNumbers, slices.Delete(slices.Clone(huge), 3, 4)}, {"decimal(22, 2)", holdsNumbers, huge},
		{"varchar(40) COLLATE utf8mb4_general_ci", holdsWords, oddWords}, {"varchar(40) COLLATE utf8mb4_bin", holdsWords, oddWords},
		{"char(36) COLLATE utf8mb3_unicode_ci", holdsWords, trimWords}, {"varchar(40) COLLATE latin1_swedish_ci", holdsWords, latinWords},
		{"enum('ann', '7', '07') COLLATE utf8mb4_general_ci", holdsWords, labels}, {"binary(16)", holdsPackedUUIDs, oddUUIDs},
		{"varbinary(36)", holdsBytes, oddUUIDs}, {"varbinary(40)", holdsBytes, oddWords}, {"bit(1)", holdsTruths, fewNumbers[:2]},
	}
	if testdb.IsMariaDB(t, db) {
		return append(types, oddType{"uuid", holdsUUIDs, oddUUIDs})
	}
	return append(types, oddType{"varchar(40) COLLATE utf8mb4_0900_ai_ci", holdsWords, oddWords})
}

// stored is a value as the application would hand it to the driver, with its placeholder.
func (c oddType) stored(dialect, value string) (sql string, args []any) {
	bytes := []byte(value)
	switch {
	case value == null:
		return "NULL", nil
	case c.holds == holdsNumbers, c.holds == holdsTruths && dialect != "postgres":
		return value, nil
	case c.holds == holdsPackedUUIDs:
		id := uuid.MustParse(value)
		bytes = id[:]
	case c.holds != holdsBytes:
		return "?", []any{value}
	}
	if dialect == "postgres" {
		return `'\x` + hex.EncodeToString(bytes) + "'", nil
	}
	return "X'" + hex.EncodeToString(bytes) + "'", nil
}

// null stands for SQL's among the values.
const null = "\x00"

func grantsNothing(value string) bool {
	return value == null || value == "" || value == "0" || value == zeroUUID
}

// oddRows is the size of each table. A row's id is its position, from 1, and its owner is 1 or 2.
const oddRows = 20

func ownerOf(row int) string { return fmt.Sprint("user:", 1+row%2) }
func isGone(row int) bool    { return row%5 == 1 }

// oddWorld has two tables with indexed columns of every type. In "things", the values of a column
// k0, k1… differ under any collation, but for deleted twins. Its r0, r1… and those of "links" repeat.
type oddWorld struct {
	*testing.T
	db     *gorm.DB
	store  *adapter.Adapter
	random *rand.Rand
	types  []oddType
	// These are by type, then by row.
	keys, inThings, inLinks [][]string
	allows                  int
}

func keyColumn(i int) string { return fmt.Sprint("k", i) }
func refColumn(i int) string { return fmt.Sprint("r", i) }

var laxest = strings.NewReplacer("á", "a", " ", "", "😁", "😀")

func fold(value string) string { return laxest.Replace(strings.ToLower(value)) }

// twinOf returns another of the values that some collation takes for this one, or else itself.
func twinOf(value string, values []string) string {
	for _, other := range values {
		if other != value && fold(other) == fold(value) {
			return other
		}
	}
	return value
}

func eachOddWorld(t *testing.T, test func(w *oddWorld)) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		t.Parallel()
		w := &oddWorld{T: t, db: db, random: rand.New(rand.NewPCG(*typesSeed, 1)), types: oddTypes(t, db)}
		for _, c := range w.types {
			w.keys, w.inThings, w.inLinks = append(w.keys, w.distinct(c)), append(w.inThings, w.repeated(c, 5)), append(w.inLinks, w.repeated(c, 1))
		}
		w.create("things", w.inThings, w.keys)
		w.create("links", w.inLinks, nil)
		w.store = Must(adapter.New(t.Context(), db, adapter.Config{}))
		Apply(t, Start(t, db, sekisho.Config{Adapter: w.store}), sekisho.Change{Add: RowsOf("p, reader, *, thing, read\ng, root, reader, *")})
		if test(w); w.allows < len(w.types) {
			t.Errorf("%d allows are too few to tell much", w.allows)
		}
	})
}

func (w *oddWorld) distinct(c oddType) []string {
	column, seen, row := slices.Repeat([]string{null}, oddRows), map[string]bool{}, 0
	for _, i := range w.random.Perm(len(c.values)) {
		if folded := fold(c.values[i]); !seen[folded] {
			if isGone(row) && c.holds == holdsWords {
				column[row], row = twinOf(c.values[i], c.values), row+1
			}
			column[row], seen[folded], row = c.values[i], true, row+1
		}
	}
	return column
}

func (w *oddWorld) repeated(c oddType, nulls int) (column []string) {
	order := w.random.Perm(len(c.values))
	for _, drawn := range w.random.Perm(oddRows) {
		if column = append(column, null); drawn >= nulls {
			column[len(column)-1] = c.values[order[drawn%len(order)]]
		}
	}
	return column
}

func (w *oddWorld) create(table string, references, keys [][]string) {
	columns, tuples, args := []string{"id bigint PRIMARY KEY", "owner int", "gone int"}, make([]string, oddRows), []any{}
	var indexed []string
	for i := range len(references) + len(keys) {
		name := []func(int) string{refColumn, keyColumn}[i/len(w.types)](i % len(w.types))
		columns, indexed = append(columns, name+" "+w.types[i%len(w.types)].sql), append(indexed, name)
	}
	for row := range tuples {
		tuples[row] = fmt.Sprintf("%d, %d, %s", row+1, 1+row%2, map[bool]string{true: "1", false: "NULL"}[isGone(row)])
		for i, column := range slices.Concat(references, keys) {
			sql, arg := w.types[i%len(w.types)].stored(w.db.Name(), column[row])
			tuples[row], args = tuples[row]+", "+sql, append(args, arg...)
		}
	}
	script := ""
	for _, name := range indexed {
		if w.db.Name() == "mysql" { // where each statement takes long
			columns = append(columns, "INDEX ("+name+")")
		} else {
			script += fmt.Sprintf("; CREATE INDEX %s_%s ON %[1]s (%[2]s)", table, name)
		}
	}
	ExecAll(w, w.db, "CREATE TABLE "+table+" ("+strings.Join(columns, ", ")+")"+script)
	Must(0, w.db.Exec("INSERT INTO "+table+" VALUES ("+strings.Join(tuples, "), (")+")", args...).Error)
}

// pairs calls try for each type with one other. Half of those hold the same sort of value.
func (w *oddWorld) pairs(try func(a, b int)) {
	for a, first := range w.types {
		alike := w.random.IntN(2) == 0
		for _, b := range w.random.Perm(len(w.types)) {
			if first.holds == holdsTruths || w.types[b].holds == holdsTruths || !*typesAll && alike && w.types[b].holds != first.holds {
				continue
			}
			if try(a, b); !*typesAll {
				break
			}
		}
	}
}

func (w *oddWorld) describe(i int) string {
	return fmt.Sprintf("#%d %s (holding %d)", i, w.types[i].sql, w.types[i].holds)
}

// with runs a test on an instance, unless New refuses it with an error that names a column and its type.
func (w *oddWorld) with(config sekisho.Config, test func(authz *sekisho.Authorizer)) (accepted bool) {
	w.Helper()
	config.Adapter, config.CompareEvery, config.Logger, config.NoPreparedStatements = w.store, -1, Quiet, w.random.IntN(3) == 0
	authz, err := sekisho.New(w.Context(), w.db, config)
	if err != nil {
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), ", which ") {
			w.Errorf("an unclear refusal: %v", err)
		}
		return false
	}
	defer func() { Must(0, authz.Close()) }()
	test(authz)
	return true
}

// expect holds every way of asking about "things" to the rows that the reference allows.
func (w *oddWorld) expect(about string, authz *sekisho.Authorizer, op *sekisho.Operation[int64], subject string, allowed func(row int) bool) {
	w.Helper()
	var all, want []int64
	for row := range oddRows {
		if all = append(all, int64(row+1)); allowed(row) {
			want = append(want, int64(row+1))
		}
	}
	w.allows += len(want)
	asked := []int64{all[w.random.IntN(len(all))]}
	if len(want) > 0 {
		asked = append(asked, want[w.random.IntN(len(want))])
	}
	if problem := disagreement(w.T, w.db, authz, op, "things", sekisho.Subject(subject), all, want, asked); problem != "" {
		w.Errorf("%s: %s", about, problem)
	}
}

// disagreement says which ways of asking about all of a table's IDs do not allow just those wanted. It asks who can for some.
func disagreement[T matcher.ID](t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, op *sekisho.Operation[T], table string, subject sekisho.Subject, all, want, some []T) (problems string) {
	ctx := t.Context()
	list := func(db *gorm.DB) (ids []T, err error) {
		err = db.Table(table).Scopes(op.Scope(ctx, authz, subject)).Pluck("id", &ids).Error
		slices.SortFunc(ids, func(a, b T) int { return slices.Index(all, a) - slices.Index(all, b) })
		return ids, err
	}
	for way, ask := range map[string]func() ([]T, error){
		"a check": func() ([]T, error) { return op.Filter(ctx, authz, subject, all...) },
		"a locking check": func() ([]T, error) {
			tx := db.Begin()
			defer tx.Rollback()
			return op.Filter(ctx, authz.Locking(tx), subject, all...)
		},
		"a list":          func() ([]T, error) { return list(db) },
		"a prepared page": func() ([]T, error) { return list(db.Session(&gorm.Session{PrepareStmt: true}).Limit(99)) },
	} {
		if got, err := ask(); err != nil || !slices.Equal(got, want) {
			problems += fmt.Sprintf("\n%s for %q gives %v, %v; want %v", way, subject, got, err, want)
		}
	}
	for _, id := range some {
		if who, err := op.WhoCan(ctx, authz, id); err != nil || slices.Contains(who, subject) != slices.Contains(want, id) {
			problems += fmt.Sprintf("\nwho can at %v gives %q, %v; %q may %v", id, who, err, subject, want)
		}
	}
	return problems
}

// keyed returns a kind of the things, by the key of one type and the Go type that suits it.
func (w *oddWorld) keyed(name string, key int, nests string) matcher.AnyKind {
	switch c := w.types[key]; {
	case c.holds == holdsNumbers && slices.Contains(c.values, "-1"):
		return keyedBy[int64](name, key, nests)
	case c.holds == holdsNumbers:
		return keyedBy[uint64](name, key, nests)
	case len(c.values) == len(oddUUIDs) && c.holds != holdsWords:
		return keyedBy[uuid.UUID](name, key, nests)
	default:
		return keyedBy[string](name, key, nests)
	}
}

func keyedBy[T matcher.ID](name string, key int, nests string) matcher.AnyKind {
	kind := matcher.Domain[T](name, "things").Key(keyColumn(key)).SoftDelete("gone")
	if nests != "" {
		return kind.Nests(nests)
	}
	return kind
}

var oddThing = matcher.Domain[int64]("thing", "things").SoftDelete("gone")

func reads[T matcher.ID](kind *matcher.Kind[T]) *sekisho.Operation[T] {
	return sekisho.Define(kind.Name()+".read", kind).Needs("thing", "read")
}

// inside is a kind of which each thing lies in the parent that is the same row.
func inside(parent matcher.AnyKind) *matcher.Kind[int64] {
	return matcher.Resource[int64]("inside", "things").In(parent, "id").References("id").SoftDelete("gone")
}

func granting(op sekisho.AnyOperation, grants ...matcher.TableGrant) sekisho.Config {
	return sekisho.Config{Operations: []sekisho.AnyOperation{op}, TableGrants: grants}
}
