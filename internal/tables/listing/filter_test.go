package listing

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// forest is four levels of tables, and the same in memory.
type forest struct {
	levels []*schema.Kind
	rows   []map[string]record
	open   []*schema.Condition // by level
	spell  func(n int) string
}

type record struct {
	parent        string // "" is null
	deleted, open bool
}

const rowsPerLevel = 40

func plant(t *testing.T, db *gorm.DB, class schema.Class) *forest {
	f := &forest{spell: func(n int) string { return fmt.Sprint(n + 5) }}
	column := "bigint"
	if class == schema.Text {
		column, f.spell = "varchar(40)", func(n int) string { return fmt.Sprint([]string{"k", `it's?\`, "@é:$1"}[n%3], n) }
	}
	random := rand.New(rand.NewPCG(1, 2))
	for level := range 4 {
		kind := &schema.Kind{
			Name: fmt.Sprint("kind", level), Table: fmt.Sprint("level", level, "_", class), KeyType: schema.KeyType{Class: class, Bits: 64},
			KeyColumn: "id", ParentColumn: "parent", Live: []schema.Liveness{{Column: "gone", ByType: true}},
		}
		rows := map[string]record{}
		var values []map[string]any
		for n := range rowsPerLevel {
			r := record{deleted: (n+level)%13 == 5, open: random.IntN(5) > 0}
			row := map[string]any{"id": f.spell(n), "parent": nil, "gone": nil, "state": "shut"}
			if level < 3 && random.IntN(8) > 0 {
				r.parent = f.spell(random.IntN(rowsPerLevel + 2)) // the last two are missing
				row["parent"] = r.parent
			}
			if r.deleted {
				row["gone"] = 1
			}
			if r.open {
				row["state"] = "open?"
			}
			rows[f.spell(n)], values = r, append(values, row)
		}
		create := fmt.Sprintf("CREATE TABLE %s (id %s PRIMARY KEY, parent %[2]s, gone int, state varchar(10))", kind.Table, column)
		if err := errors.Join(db.Exec(create).Error, db.Table(kind.Table).Create(values).Error); err != nil {
			t.Fatal(err)
		}
		if level > 0 {
			f.levels[level-1].Parent = kind
		}
		f.levels, f.rows = append(f.levels, kind), append(f.rows, rows)
	}
	catalog, err := schema.Open(t.Context(), db, f.levels[:1], schema.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f.levels = catalog.Of(f.levels[0]).Levels()
	for _, kind := range f.levels {
		open, err := catalog.Condition(t.Context(), kind, schema.ConditionOf(schema.Where(kind.Declared, "state", []any{"open?"})))
		if err != nil {
			t.Fatal(err)
		}
		f.open = append(f.open, open)
	}
	return f
}

// allowed is the reference.
func (f *forest) allowed(filter *Filter, terms []index.Term, id string) bool {
	var lineage []string
	for level := 0; id != ""; level++ {
		r, exists := f.rows[level][id]
		if !exists || r.deleted {
			return false
		}
		lineage, id = append(lineage, id), r.parent
	}
	for _, condition := range filter.Conditions {
		if level := slices.Index(f.levels, condition.Kind); level >= len(lineage) || !f.rows[level][lineage[level]].open {
			return false
		}
	}
	for _, thing := range filter.Within {
		if thing.Level >= len(lineage) || lineage[thing.Level] != thing.ID {
			return false
		}
	}
	return len(lineage) > filter.Anchor && slices.ContainsFunc(terms, func(term index.Term) bool {
		for level, ids := range term {
			if ids != nil && (level >= len(lineage) || !slices.Contains(ids, lineage[level])) {
				return false
			}
		}
		return true
	})
}

func (f *forest) draw(random *rand.Rand, d dialect.Dialect) (*Filter, []index.Term) {
	pick := func(among ...int) int { return among[random.IntN(len(among))] }
	terms := make([]index.Term, pick(0, 1, 1, 1, 1, 2, 2, 3, 8, 120))
	shapes := []int{pick(0, 1, 2, 2, 4, 8, 3, 6, 10, 7), 1 + random.IntN(15)}
	for i := range terms {
		terms[i] = make(index.Term, 4)
		size := pick(1, 5, 15, 30, shortList+44, maxPadded+76)
		if len(terms) > fewTerms {
			size = pick(1, 2, 2, 2, 3, 3, 3, 3, 3, 9)
		}
		for level := range 4 {
			if shapes[i%2]>>level&1 == 1 {
				for _, n := range random.Perm(max(2*size, rowsPerLevel))[:size] {
					terms[i][level] = append(terms[i][level], f.spell(n))
				}
			}
		}
	}
	filter := &Filter{Dialect: d, Levels: f.levels, Anchor: pick(0, 0, 0, 0, 1, 2), Reach: NewReach(f.levels, terms, LooseDomains{})}
	if random.IntN(3) == 0 {
		filter.Conditions = []*schema.Condition{f.open[random.IntN(4)]}
	}
	if random.IntN(6) == 0 {
		filter.Within = []Thing{{random.IntN(4), f.spell(random.IntN(rowsPerLevel))}}
	}
	if d != dialect.SQLite && random.IntN(10) > 0 { // statistics that lead to each approach
		filter.tables = sized(pick(1e6, 1e6, 1e3), pick(1e3, 1e5, 1e8), pick(10, 2e3, 1e8), pick(10, 2e3, 1e8))
		filter.tables[0].unanalysed = d == dialect.Postgres && random.IntN(4) == 0
	}
	return filter, terms
}

func sized(rows ...int) (tables []statistics) {
	for _, n := range rows {
		tables = append(tables, statistics{rows: float64(n)})
	}
	return tables
}

func (f *forest) expect(t *testing.T, db *gorm.DB, filter *Filter, terms []index.Term, where Text) (count int) {
	t.Helper()
	query := where.between("SELECT id FROM "+f.levels[0].Table+" t WHERE ", "")
	rows, err := db.ConnPool.QueryContext(t.Context(), filter.Dialect.Bind(query.SQL), query.Args...)
	if err != nil {
		t.Fatalf("%v in %.2000s", err, query.SQL)
	}
	defer rows.Close()
	var got, want []string
	for id := ""; rows.Next() && rows.Scan(&id) == nil; {
		got = append(got, id)
	}
	for id := range f.rows[0] {
		if f.allowed(filter, terms, id) {
			want = append(want, id)
		}
	}
	slices.Sort(got)
	if slices.Sort(want); rows.Err() != nil || !slices.Equal(got, want) {
		t.Fatalf("got %q, %v; want %q from %.2000s", got, rows.Err(), want, query.SQL)
	}
	return len(got)
}

func TestEverySpellingOfAFilterKeepsTheSameRows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		d := dialect.Dialect(db.Name())
		unseen := map[dialect.Dialect][]string{
			dialect.MySQL: {"SUBSTRING(X'", "IN (SELECT", "')) IS TRUE", "CONCAT(", "_utf8mb4 X'", "(?,?", "EXISTS", ") IS NOT NULL", "MATERIALIZATION", "IN (SELECT " + aliasPrefix + "3"},
			dialect.Postgres: {
				"= ANY(?", "= ANY(ARRAY(SELECT " + aliasPrefix, "unnest(ARRAY(SELECT " + aliasPrefix, "unnest(ARRAY(SELECT unnest", "get_bit(", "(?::bigint,?",
				"IN (SELECT " + aliasPrefix + "3", "THEN 1 END", "unnest(?", "unnest(COALESCE", " || ", "E'", "EXISTS", ") IS NOT NULL",
			},
			dialect.SQLite: {"json_each", " || ", "CAST(X'", aliasPrefix + "0", "EXISTS", ") IS NOT NULL"},
		}[d]
		for _, class := range []schema.Class{schema.Signed, schema.Text} {
			f, random := plant(t, db, class), rand.New(rand.NewPCG(3, uint64(class)))
			for range 120 {
				filter, terms := f.draw(random, d)
				where, _ := filter.where("t", 50*random.IntN(2), random.IntN(2) == 0)
				unseen = slices.DeleteFunc(unseen, func(part string) bool { return strings.Contains(where.SQL, part) })
				f.expect(t, db, filter, terms, where)
			}
		}
		if len(unseen) > 0 {
			t.Errorf("no filter had %q", unseen)
		}
	})
}

func TestThousandsOfTermsFitEveryDatabase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		f := plant(t, db, schema.Signed)
		for count, width := range map[int]int{20_000: 1, 1100: 9} { // as combinations, and one by one
			terms := make([]index.Term, count)
			for i := range terms {
				terms[i] = make(index.Term, 4)
				for n := range width {
					terms[i][1], terms[i][2] = append(terms[i][1], f.spell(i/20*width+n)), append(terms[i][2], f.spell(i%20*width+n))
				}
			}
			filter := &Filter{Dialect: dialect.Dialect(db.Name()), Levels: f.levels, Reach: NewReach(f.levels, terms, LooseDomains{})}
			if where, _ := filter.where("t", 0, true); f.expect(t, db, filter, terms, where) == 0 {
				t.Errorf("%d terms allow nothing, which tests little", count)
			}
		}
	})
}

func TestTheApproachFollowsHowMuchIsAllowed(t *testing.T) {
	levels := plant(t, testdb.SQLite(t), schema.Signed).levels[:3]
	for _, c := range []struct {
		departments, wanted int
		common              map[string]float64
		unindexed           bool
		want                approach
	}{
		{departments: 3, wanted: 50, want: probed},
		{departments: 100, wanted: 50, want: collected},
		{departments: 10_000, wanted: 50, want: sought},
		{departments: 3, want: planned},
		{wanted: 50, want: planned},
		{departments: 10_000, wanted: 50, unindexed: true, want: collected},
		{departments: 10_000, wanted: 50, common: map[string]float64{"1": 0.5}, want: probed},
		{departments: 3, wanted: 50, common: map[string]float64{"2": 0.9999}, want: sought},
	} {
		f := Filter{Levels: levels, Reach: NewReach(levels, []index.Term{{nil, nil, {"1"}}}, LooseDomains{}), tables: sized(1e6, 1e5, c.departments)}
		f.tables[0].unindexed, f.tables[1].common = c.unindexed, c.common
		if got, _ := f.cheapest(c.wanted); got != c.want {
			t.Errorf("%+v: the approach is %d", c, got)
		}
	}
}

func TestTheCacheKeepsToItsBudget(t *testing.T) {
	var cache Cache
	worked := 0
	for i := range int64(20) {
		_, _ = cache.Reach(Question{Token: i / 2}, new(index.Index), func(*index.Index) (*Reach, error) {
			worked++
			return &Reach{ids: cacheBudget / 4}, nil
		})
	}
	if worked != 10 || len(cache.reaches) > 3 {
		t.Errorf("10 revisions were worked out %d times, and %d are kept", worked, len(cache.reaches))
	}
}

func TestMySQLsStatisticsReachTheFilter(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "mysql"))
	f := plant(t, db, schema.Text)
	pool, err := db.DB()
	if err := errors.Join(err, db.Exec("ANALYZE TABLE "+f.levels[1].Table).Error); err != nil {
		t.Fatal(err)
	}
	filter := &Filter{Dialect: dialect.MySQL, Levels: f.levels, Reach: NewReach(f.levels, []index.Term{{nil, {"é"}}}, LooseDomains{})}
	new(Cache).Inform(t.Context(), pool, filter)
	where, _ := filter.where("t", 0, false)
	if len(filter.tables) != 4 || filter.tables[1].rows != rowsPerLevel || !strings.Contains(where.SQL, "1.`id` = ?") {
		t.Errorf("the statistics are %v, and the key's index should serve %s", filter.tables, where.SQL)
	}
}

func TestPostgresStatisticsReachTheFilter(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "postgres"))
	f := plant(t, db, schema.Text)
	first, second := f.levels[0].Table, f.levels[1].Table
	pool, err := db.DB()
	if err := errors.Join(err, db.Exec("UPDATE "+first+" SET parent = ?", f.spell(1)).Error, db.Exec("CREATE INDEX ON "+second+" (parent)").Error,
		db.Exec("ANALYZE "+first+", "+second).Error); err != nil {
		t.Fatal(err)
	}
	filter := &Filter{Dialect: dialect.Postgres, Levels: f.levels, Reach: Everywhere()}
	new(Cache).Inform(t.Context(), pool, filter)
	if got := filter.tables; len(got) != 4 || got[1].rows != rowsPerLevel || !got[0].unindexed || got[1].unindexed || got[0].common[f.spell(1)] != 1 ||
		got[0].unanalysed || !got[2].unanalysed {
		t.Errorf("the statistics are %v", got)
	}
}
