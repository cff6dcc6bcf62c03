package editor

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// world is two departments of two comics each, and a comic in neither.
type world struct {
	*Editor
	t     testing.TB
	db    *gorm.DB
	authz *sekisho.Authorizer
}

const (
	root    = "user:root"
	rootRow = "p, user:root, *, policy, Edit\np, user:root, *, policy, Watch"
)

func worldChains() map[string][]string {
	return map[string][]string{
		"*":            {"*"},
		"department:1": {"department:1", "*"},
		"department:2": {"department:2", "*"},
		"comic:1":      {"comic:1", "department:1", "*"},
		"comic:2":      {"comic:2", "department:1", "*"},
		"comic:3":      {"comic:3", "department:2", "*"},
		"comic:4":      {"comic:4", "department:2", "*"},
		"comic:5":      {"comic:5", "*"},
	}
}

func newWorld(t testing.TB) *world { return newWorldWith(t, sekisho.Config{}) }

// newWorldWith declares an operation for each of some permissions.
func newWorldWith(t testing.TB, config sekisho.Config, needed ...Permission) *world {
	db := testdb.SQLite(t)
	for _, statement := range []string{
		"CREATE TABLE departments (id INTEGER PRIMARY KEY, name TEXT)",
		"CREATE TABLE comics (id INTEGER PRIMARY KEY, department_id INTEGER, title TEXT)",
		"CREATE INDEX comics_by_department ON comics (department_id)",
		"INSERT INTO departments VALUES (1, 'Shonen'), (2, 'Shojo')",
		"INSERT INTO comics VALUES (1, 1, 'One'), (2, 1, 'Two'), (3, 2, 'Three'), (4, 2, 'Four'), (5, NULL, 'Five')",
	} {
		must(t, db.Exec(statement).Error)
	}
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	w := &world{t: t, db: db}
	config.Kinds = []matcher.AnyKind{department, comic}
	for _, p := range needed {
		config.Operations = append(config.Operations, sekisho.Define(p.Object+"."+p.Action, comic).Needs(p.Object, p.Action))
	}
	w.start(config)
	return w
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parse(text string) [][]string {
	var rows [][]string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ", "))
	}
	return rows
}

// reset replaces the policy behind the editor's back, and returns the revision.
func (w *world) reset(rows [][]string) int64 {
	w.t.Helper()
	entry, err := w.authz.Adapter().Apply(w.t.Context(), adapter.Change{Replace: true, Add: w.rows(rows)})
	must(w.t, err)
	return entry.Revision.Number
}

func (w *world) rows(rows [][]string) []adapter.Row {
	return mapped(rows, func(fields []string) adapter.Row {
		var end time.Time
		if text, ends := strings.CutPrefix(fields[len(fields)-1], ending.Field); ends {
			var err error
			end, err = ParseEnd(text)
			must(w.t, err)
			fields = fields[:len(fields)-1]
		}
		row, err := adapter.NewRow(fields...)
		must(w.t, err)
		return endingBy(row, end)
	})
}

// stored returns the policy, in its order.
func (w *world) stored() [][]string {
	snapshot, err := w.Checker.Current(w.t.Context())
	must(w.t, err)
	return mapped(rowsOf(slices.SortedFunc(snapshot.Index.Rows(), byID)), Fields)
}

type decision struct {
	subject, domain string
	Permission
}

// allowed asks Casbin every question, one at a time, with chains that the test spells out itself.
func (w *world) allowed(subjects []string, permissions []Permission) map[decision]bool {
	return w.allowedAt(w.Checker.Now(), subjects, permissions)
}

func (w *world) allowedAt(moment time.Time, subjects []string, permissions []Permission) map[decision]bool {
	v, err := w.open(w.t.Context(), root)
	must(w.t, err)
	v.index = v.index.At(moment)
	allowed := map[decision]bool{}
	for domain, chain := range worldChains() {
		for _, subject := range subjects {
			for _, p := range permissions {
				yes, err := v.allows(v.index, subject, chain, p)
				must(w.t, err)
				if yes {
					allowed[decision{subject, domain, p}] = true
				}
			}
		}
	}
	return allowed
}

// dice draws rows from few enough names that paths cross, overlap and loop.
type dice struct {
	*rand.Rand
	people, roles, domains []string
	permissions            []Permission
	seed                   uint64
	model                  *ordinary   // nil for the default one
	ends                   []time.Time // which half of the grants then have
}

func newDice(seed uint64) dice {
	d := dice{
		seed:        seed,
		Rand:        rand.New(rand.NewPCG(seed, 4)),
		people:      []string{"user:1", "user:2", "user:3", "user:4"},
		domains:     []string{"*", "*", "department:1", "department:1", "department:2", "comic:1", "comic:2", "comic:3", "comic:5"},
		permissions: []Permission{{"comic", "Watch"}, {"comic", "Edit"}, {"episode", "Edit"}, {"policy", "Watch"}},
	}
	for i := range 5 {
		d.roles = append(d.roles, fmt.Sprint("role", i))
	}
	return d
}

func pick[T any](d dice, from []T) T { return from[d.IntN(len(from))] }

func (d dice) subjects() []string { return slices.Concat(d.people, d.roles) }

func (d dice) row() []string {
	// Outside the default model fewer rows meet, so more of them are permissions.
	if d.IntN(3) > 0 && (d.model == nil || d.IntN(4) > 0) {
		return d.varied([]string{"g", pick(d, d.subjects()), pick(d, d.roles), pick(d, d.domains)})
	}
	p := pick(d, d.permissions)
	return d.varied([]string{"p", pick(d, slices.Concat(d.roles, d.subjects())), pick(d, d.domains), p.Object, p.Action})
}

func (d dice) varied(row []string) []string {
	if d.model != nil {
		row = d.model.vary(d, row)
	}
	if len(d.ends) > 0 && row[0] != "p" && d.IntN(2) == 0 {
		row = append(row, ending.Field+pick(d, d.ends).Format(time.RFC3339))
	}
	return row
}

func (d dice) rows(n int) [][]string {
	rows := make([][]string, n)
	for i := range rows {
		rows[i] = d.row()
	}
	return rows
}

// ladder leads from a subject to a role in about as many steps as Casbin follows.
func (d dice) ladder(from string) [][]string {
	var rows [][]string
	for i := range 7 + d.IntN(4) {
		step := fmt.Sprint("step", i)
		rows = append(rows, []string{"g", from, step, "*"})
		from = step
	}
	return append(rows, []string{"g", from, pick(d, d.roles), "*"})
}

// change adds some new rows and removes some stored ones, none on both sides.
func (d dice) change(stored [][]string) Change {
	change := Change{Add: d.rows(d.IntN(4)), AcceptNewNames: true}
	for range 1 + d.IntN(3) {
		row := pick(d, stored)
		if !slices.Contains(row, root) && !slices.ContainsFunc(change.Add, func(added []string) bool { return slices.Equal(added, row) }) {
			change.Remove = append(change.Remove, row)
		}
	}
	if len(change.Add)+len(change.Remove) == 0 {
		change.Add = d.rows(1)
	}
	return change
}
