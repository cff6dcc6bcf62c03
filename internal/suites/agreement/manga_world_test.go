package agreement

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
)

// world is some manga and a policy. Its methods are the reference: naive, and
// sharing nothing with the library or with Casbin.
type world struct {
	parents  map[string]string // by ref, for the rows that exist; "" is null
	official map[string]bool
	deleted  map[string]bool
	rows     [][]string

	// After drawEnds, stored has the rows with their ends, and rows those in force at the time given to pass.
	stored []adapter.Row
}

var worldStart = time.Date(2030, time.April, 1, 0, 0, 0, 0, time.UTC)

// drawEnds gives some grants an end in the first seconds after worldStart, and a few a second copy with another.
func (w *world) drawEnds(t *rapid.T) {
	for _, fields := range w.rows {
		row := Must(adapter.NewRow(fields...))
		if row.Type == "p" {
			w.stored = append(w.stored, row)
			continue
		}
		for _, second := range rapid.SampledFrom([][]int{{0}, {0}, {0}, {1}, {2}, {3}, {1, 3}, {2, 0}}).Draw(t, "ends") {
			if w.stored = append(w.stored, row); second > 0 {
				w.stored[len(w.stored)-1] = row.Until(worldStart.Add(time.Duration(second) * time.Second))
			}
		}
	}
}

func (w *world) pass(now time.Time) {
	w.rows = nil
	for _, row := range w.stored {
		if end, ends := row.End(); !ends || now.Before(end) {
			w.rows = append(w.rows, row.WithoutEnd().Fields())
		}
	}
}

var (
	worldUsers   = []string{"user:1", "user:2", "user:3"}
	worldRoles   = []string{"editor", "chief", "team:a", "team:b"}
	worldNames   = slices.Concat(worldUsers, worldRoles)
	worldDomains = []string{"*", "*", "*", "department:1", "department:2", "department:3", "comic:1", "comic:2", "comic:3",
		"comic:4", "comic:5", "episode:1", "comic:01", "volume:1", "department:1/comic:1"}
	worldRights = [][2]string{{"episode", "Edit"}, {"term", "Publish"}, {"comic", "Edit"}}
	// Of each kind, the last ID never exists.
	worldSizes = map[string]int{"department": 3, "comic": 5, "episode": 7, "term": 5}
)

// drawWorld draws rows of the standard model; vary, if not nil, adapts each permission to another.
func drawWorld(t *rapid.T, vary func(*rapid.T, []string) []string) *world {
	w := &world{parents: map[string]string{"department:1": "", "department:2": ""}, official: map[string]bool{}, deleted: map[string]bool{}}
	mostly := rapid.SampledFrom([]bool{true, true, true, true, true, false})
	for _, pair := range [][2]string{{"comic", "department"}, {"episode", "comic"}, {"term", "episode"}} {
		for id := 1; id < worldSizes[pair[0]]; id++ {
			ref := fmt.Sprint(pair[0], ":", id)
			w.parents[ref], w.official[ref], w.deleted[ref] = "", mostly.Draw(t, "official"), pair[0] == "comic" && !mostly.Draw(t, "kept")
			if mostly.Draw(t, "has a parent") {
				w.parents[ref] = fmt.Sprint(pair[1], ":", rapid.IntRange(1, worldSizes[pair[1]]).Draw(t, "parent"))
			}
		}
	}

	name, role, domain := rapid.SampledFrom(worldNames), rapid.SampledFrom(worldRoles), rapid.SampledFrom(worldDomains)
	add := func(row ...string) {
		if row[0] == "p" && vary != nil {
			row = vary(t, row)
		}
		if !slices.ContainsFunc(w.rows, func(other []string) bool { return slices.Equal(row, other) }) {
			w.rows = append(w.rows, row)
		}
	}
	for range rapid.IntRange(3, 16).Draw(t, "grants") {
		add("g", name.Draw(t, "subject"), role.Draw(t, "role"), domain.Draw(t, "domain"))
	}
	for range rapid.IntRange(3, 12).Draw(t, "permissions") {
		right := rapid.SampledFrom(worldRights).Draw(t, "right")
		add("p", rapid.OneOf(role, name).Draw(t, "holder"), domain.Draw(t, "domain"), right[0], right[1])
	}
	if length := rapid.SampledFrom([]int{0, 9, 10, 11}).Draw(t, "ladder"); length > 0 { // around Casbin's depth limit
		from := "user:3"
		for i := 1; i < length; i++ {
			add("g", from, fmt.Sprint("rung", i), "*")
			from = fmt.Sprint("rung", i)
		}
		add("g", from, "top", "*")
		add("p", "top", "*", "episode", "Edit")
	}
	return w
}

func (w *world) store(t *rapid.T, db *gorm.DB, authz *sekisho.Authorizer) {
	script := []string{"DELETE FROM departments", "DELETE FROM comics", "DELETE FROM episodes", "DELETE FROM terms", "INSERT INTO departments VALUES (1), (2)"}
	for ref, parent := range w.parents {
		kind, id, _ := strings.Cut(ref, ":")
		values := id + ", NULL"
		if _, parentID, ok := strings.Cut(parent, ":"); ok {
			values = id + ", " + parentID
		}
		switch kind {
		case "comic":
			deletedAt := map[bool]string{true: "1", false: "NULL"}[w.deleted[ref]]
			script = append(script, fmt.Sprintf("INSERT INTO comics VALUES (%s, '', %v, %s)", values, w.official[ref], deletedAt))
		case "episode":
			script = append(script, "INSERT INTO episodes VALUES ("+values+", '')")
		case "term":
			script = append(script, "INSERT INTO terms VALUES ("+values+")")
		}
	}
	Must(0, db.Transaction(func(tx *gorm.DB) error { ExecAll(t, tx, strings.Join(script, ";")); return nil }))

	// Past the authorizer, so that it has to catch up, and gets the rows that it would refuse.
	change := adapter.Change{Replace: true, Add: w.stored}
	for i := 0; w.stored == nil && i < len(w.rows); i++ {
		change.Add = append(change.Add, Must(adapter.NewRow(w.rows[i]...)))
	}
	Must(authz.Adapter().Apply(context.Background(), change))
}

// lineage returns the ref and its ancestors, or nil if any of them is missing.
func (w *world) lineage(ref string) []string {
	var refs []string
	for ; ref != ""; ref = w.parents[ref] {
		if _, exists := w.parents[ref]; !exists || w.deleted[ref] {
			return nil
		}
		refs = append(refs, ref)
	}
	return refs
}

// matching returns the permissions that apply, in order, or nil for a missing target.
func (w *world) matching(subject, target, action string, object func(pattern string) bool) (rows [][]string) {
	lineage := w.lineage(target)
	encloses := func(domain string) bool {
		granted := strings.HasPrefix(domain, "comic:") || strings.HasPrefix(domain, "department:")
		return lineage != nil && (domain == "*" || granted && slices.Contains(lineage, domain))
	}
	held := []string{subject}
	for range 10 {
		before := held
		for _, row := range w.rows {
			if row[0] == "g" && slices.Contains(before, row[1]) && encloses(row[3]) && !slices.Contains(held, row[2]) {
				held = append(held, row[2])
			}
		}
	}
	for _, row := range w.rows {
		if row[0] == "p" && slices.Contains(held, row[1]) && encloses(row[2]) && object(row[3]) && row[4] == action {
			rows = append(rows, row)
		}
	}
	return rows
}

func is(object string) func(string) bool {
	return func(pattern string) bool { return pattern == object }
}
