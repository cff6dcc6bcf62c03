package index

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
)

func emptyIndex() *Index {
	return New(Layout{GrantTypes: []string{"g"}, Domain: 1, Object: 2, Action: 3, Read: ReadStandard, Check: func(row adapter.Row) error {
		if row.Type == "" || strings.Contains(row.Values[0], "\x00") {
			return errors.New("bad")
		}
		return nil
	}})
}

func grant(subject, role, domain string) adapter.StoredRow {
	return adapter.StoredRow{Row: adapter.Row{Type: "g", Values: [6]string{subject, role, domain}}}
}

func contents(x *Index) map[adapter.Row]int64 {
	rows := map[adapter.Row]int64{}
	for stored := range x.Rows() {
		rows[stored.Row] = stored.ID
	}
	return rows
}

func TestEveryRevisionKeepsItsOwnRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() adapter.StoredRow {
		// Few subjects make deep branches, and many make wide ones.
		subject, domain := fmt.Sprint("s", random.IntN(1+random.IntN(60))), fmt.Sprint("d", random.IntN(40))
		stored := grant(subject, fmt.Sprint("r", random.IntN(2)), domain)
		switch random.IntN(8) {
		case 0:
			stored.Row = adapter.Row{Type: "p", Values: [6]string{subject, domain, "o", "a"}}
		case 1: // these share one hash
			stored.Row = adapter.Row{Type: "p", Values: [6]string{"s", "d", "o", "a", subject, domain}}
		case 2:
			stored.Row.Type, stored.Row.Values[1] = []string{"", "p2"}[random.IntN(2)], ""
		case 3:
			stored.Row.Values[0] += "\x00\xff"
		}
		stored.ID = random.Int64N(1000)
		return stored
	}

	indexes, wants := []*Index{emptyIndex()}, []map[adapter.Row]int64{{}}
	for round := range 60 {
		want := maps.Clone(wants[round])
		var removed, added []adapter.StoredRow
		for range random.IntN([]int{3, 300, 30_000}[round%3]) {
			removed = append(removed, draw())
			delete(want, removed[len(removed)-1].Row)
		}
		for range random.IntN([]int{3, 12_000, 300, 30}[round%4]) {
			stored := draw()
			if id, present := want[stored.Row]; !present || stored.ID < id {
				want[stored.Row] = stored.ID
			}
			added = append(added, stored)
		}
		indexes, wants = append(indexes, indexes[round].Apply(removed, added)), append(wants, want)
	}

	for i, x := range indexes {
		if !maps.Equal(contents(x), wants[i]) || x.Len() != len(wants[i]) {
			t.Fatalf("revision %d has %d rows, want %d", i, x.Len(), len(wants[i]))
		}
		for range 50 {
			row := draw().Row
			if _, want := wants[i][row]; x.Has(row) != want {
				t.Fatalf("revision %d: Has(%s) is not %v", i, row, want)
			}
		}
		var of, to int
		for row := range wants[i] {
			if row.Type == "g" && x.layout.Check(row) == nil {
				of += map[bool]int{true: 1}[row.Values[0] == "s0"]
				to += map[bool]int{true: 1}[row.Values[1] == "r1"]
			}
		}
		if a, b := len(slices.Collect(x.GrantsOf("s0"))), len(slices.Collect(x.GrantsTo("r1"))); a != of || b != to {
			t.Fatalf("revision %d: %d and %d grants, want %d and %d", i, a, b, of, to)
		}
	}
}

// collision returns two names that the index cannot tell apart by hash.
func collision(hash func(string) uint64) (a, b string) {
	seen := map[uint64]string{}
	for i := 0; ; i++ {
		name := fmt.Sprint("n", i)
		prefix := hash(name) >> (hashBits - oneField)
		if other, ok := seen[prefix]; ok {
			return other, name
		}
		seen[prefix] = name
	}
}

func TestNamesWhoseHashesCollideShareNothing(t *testing.T) {
	x := emptyIndex()
	a, b := collision(x.hash)
	object, otherObject := collision(func(name string) uint64 { return x.right(name, "read") })
	x = x.Apply(nil, []adapter.StoredRow{
		grant(a, "role", a), grant("member", a, "*"),
		{Row: adapter.Row{Type: "p", Values: [6]string{a, a, object, "read"}}},
	})
	candidates := func(subject, domain, object string) int {
		return len(x.Candidates(nil, Query{Subject: subject, Domains: []string{domain}, Object: object, Action: "read"}))
	}
	for name, count := range map[string][2]int{
		"roles by subject":      {len(reached(x, a, a)) - 1, len(reached(x, b, a)) - 1},
		"roles by domain":       {1, len(reached(x, a, b)) - 1},
		"members":               {len(x.Reaching([]string{a}, Domains{List: []string{"*"}})) - 1, len(x.Reaching([]string{b}, Domains{List: []string{"*"}})) - 1},
		"grants":                {len(slices.Collect(x.GrantsOf(a))), len(slices.Collect(x.GrantsOf(b)))},
		"rights by domain":      {len(slices.Collect(x.PermissionsFor(object, "read", a))), len(slices.Collect(x.PermissionsFor(object, "read", b)))},
		"rights by object":      {1, len(slices.Collect(x.PermissionsFor(otherObject, "read", a)))},
		"candidates by subject": {candidates(a, a, object), candidates(b, a, object)},
		"candidates by domain":  {1, candidates(a, b, object)},
		"candidates by object":  {1, candidates(a, a, otherObject)},
	} {
		if count != [2]int{1, 0} {
			t.Errorf("%s: the name finds %d, and its twin %d", name, count[0], count[1])
		}
	}
}

func TestAWideWalkVisitsEachRoleOnce(t *testing.T) {
	var rows []adapter.StoredRow
	for i := range 100 {
		team := fmt.Sprint("team", i)
		rows = append(rows, grant("user", team, "*"), grant(team, "editor", "*"), grant(team, "user", "*"))
	}
	x := emptyIndex().Apply(nil, rows)
	if roles := reached(x, "user", "*"); len(roles) != 102 {
		t.Errorf("got %d roles", len(roles))
	}
	var w Walk
	w.Start(x, 0, "user", Domains{List: []string{"*"}})
	if !w.Reaches("editor") || w.Reaches("chief") || w.Reaches("chief") || len(w.Path("editor")) != 2 {
		t.Errorf("the walk is wrong: %v", w.Path("editor"))
	}
}

func ReadStandard(v [6]string) (Permission, bool) {
	return Permission{Subject: v[0], Domain: v[1], Object: v[2], Action: v[3], Values: v}, true
}

func reached(x *Index, subject, domain string) []string {
	return x.Reached([]string{subject}, Domains{List: []string{domain}})
}
