package index_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// reachPolicy collects rows whose domains are a level's letter and an ID, as in "b:7".
type reachPolicy []adapter.StoredRow

func (p *reachPolicy) add(rowType string, values ...string) {
	row := adapter.Row{Type: rowType}
	copy(row.Values[:], values)
	*p = append(*p, adapter.StoredRow{ID: int64(len(*p) + 1), Row: row})
}

func (p reachPolicy) index() *index.Index {
	layout := index.Layout{GrantTypes: []string{"g"}, Domain: 1, Object: 2, Action: 3, Read: index.ReadStandard, Check: func(adapter.Row) error { return nil }}
	return index.New(layout).Apply(nil, p)
}

func reachOf(ctx context.Context, x *index.Index, subject string) ([]index.Term, error) {
	spot := func(domain string) index.Spot {
		if level := strings.IndexByte("abc", domain[0]); level >= 0 {
			return index.Spot{Level: level, ID: domain[2:]}
		}
		return index.Spot{Level: map[bool]int{true: index.InEveryChain, false: index.InNoChain}[domain == "*"]}
	}
	permitted := func(name string) (spots []index.Spot) {
		for p := range x.PermissionsOfFor(name, "doc", "read") {
			spots = append(spots, spot(p.Domain))
		}
		return spots
	}
	return x.Reach(ctx, index.ReachQuery{Subject: subject, Levels: 3, Routes: []index.Route{{Granted: spot, Permitted: permitted}}})
}

func TestReachIsWhereTheWalkFindsAPermission(t *testing.T) {
	allowed, denied := 0, 0
	for seed := range uint64(240) {
		random := rand.New(rand.NewPCG(seed, 1))
		ids, names, rows := 3, 2+random.IntN(8), 3+random.IntN(30)
		if seed%40 == 0 { // more terms than are compared in pairs
			ids, names, rows = 9, 60, 900
		}
		name := func() string { return fmt.Sprint("n", random.IntN(names)) }
		domain := func() string {
			if random.IntN(rows/4+3) == 0 {
				return "*"
			}
			return fmt.Sprintf("%c:%d", "aabbccx"[random.IntN(7)], random.IntN(ids))
		}
		var policy reachPolicy
		for range rows {
			policy.add("g", name(), name(), domain())
		}
		for range 1 + rows/6 {
			policy.add("p", name(), domain(), "doc", []string{"read", "read", "write"}[random.IntN(3)])
		}
		if seed%2 == 1 { // a ladder that ends about the depth limit
			from := name()
			for step := range index.MaxDepth - 2 + random.IntN(4) {
				policy.add("g", from, fmt.Sprint("step", step), "*")
				from = fmt.Sprint("step", step)
			}
			policy.add("p", from, domain(), "doc", "read")
		}

		x := policy.index()
		terms, err := reachOf(t.Context(), x, "n0")
		if err != nil {
			t.Fatal(err)
		}
		for n := range (ids + 1) * (ids + 1) * (ids + 1) { // the last ID of each level is in no row
			at := []string{fmt.Sprint(n % (ids + 1)), fmt.Sprint(n / (ids + 1) % (ids + 1)), fmt.Sprint(n / (ids + 1) / (ids + 1))}
			chain := []string{"a:" + at[0], "b:" + at[1], "c:" + at[2], "*"}
			want := slices.ContainsFunc(x.Reached([]string{"n0"}, index.Domains{List: chain}), func(role string) bool {
				return len(x.Candidates(nil, index.Query{Subject: role, Domains: chain, Object: "doc", Action: "read"})) > 0
			})
			got := slices.ContainsFunc(terms, func(term index.Term) bool {
				for level, list := range term {
					if list != nil && !slices.Contains(list, at[level]) {
						return false
					}
				}
				return true
			})
			if got != want {
				t.Fatalf("seed %d, chain %v: the terms %v say %t", seed, chain, terms, got)
			}
			if want {
				allowed++
			} else {
				denied++
			}
		}
	}
	if min(allowed, denied) < (allowed+denied)/5 {
		t.Errorf("the worlds are one-sided: %d allowed, %d denied", allowed, denied)
	}
}

type largeReach struct {
	name       string
	write      func(*reachPolicy)
	terms, ids int
}

func largeReaches() []largeReach {
	id := func(level string, n int) string { return fmt.Sprint(level, ":", n) }
	return []largeReach{
		{"50,000 direct grants", func(p *reachPolicy) {
			p.add("p", "reader", "*", "doc", "read")
			for i := range 50_000 {
				p.add("g", "user", "reader", id("a", i))
			}
		}, 1, 50_000},
		{"5,000 groups", func(p *reachPolicy) {
			p.add("p", "reader", "*", "doc", "read")
			for i := range 5_000 {
				p.add("g", "user", id("group", i), "*")
				p.add("g", id("group", i), "reader", id("a", i))
				p.add("g", id("group", i), id("group", (i+1)%5_000), id("b", i))
			}
		}, 1, 5_000},
		{"100,000 permissions of a role held in two places", func(p *reachPolicy) {
			p.add("g", "user", "reader", "b:1")
			p.add("g", "user", "reader", "b:2")
			for i := range 100_000 {
				p.add("p", "reader", id("a", i), "doc", "read")
			}
		}, 1, 100_002},
		{"one large set through 2,000 groups", func(p *reachPolicy) {
			for i := range 20_000 {
				p.add("g", "user", "staff", id("a", i))
			}
			for i := range 2_000 {
				p.add("g", "staff", id("group", i), id("b", i))
				p.add("p", id("group", i), "*", "doc", "read")
			}
		}, 1, 22_000},
		{"10,000 unrelated pairs", func(p *reachPolicy) {
			for i := range 10_000 {
				p.add("g", "user", id("group", i), id("b", i))
				p.add("p", id("group", i), id("a", i), "doc", "read")
			}
		}, 10_000, 20_000},
	}
}

func TestLargePoliciesGiveFewTerms(t *testing.T) {
	for _, c := range largeReaches() {
		var policy reachPolicy
		c.write(&policy)
		terms, err := reachOf(t.Context(), policy.index(), "user")
		ids := 0
		for _, term := range terms {
			ids += len(slices.Concat(term...))
		}
		if err != nil || len(terms) != c.terms || ids != c.ids {
			t.Errorf("%s: %d terms with %d IDs, %v; want %d with %d", c.name, len(terms), ids, err, c.terms, c.ids)
		}
	}
}

func TestReachEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := reachOf(ctx, reachPolicy{}.index(), "user"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkReach(b *testing.B) {
	for _, c := range largeReaches() {
		var policy reachPolicy
		c.write(&policy)
		x := policy.index()
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := reachOf(b.Context(), x, "user"); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
