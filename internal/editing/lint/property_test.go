package lint_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

const roleCount = 14

func chains() [][]string {
	var all [][]string
	for _, comic := range [][]string{nil, {"comic:1"}, {"comic:2"}} {
		all = append(all, slices.Concat(comic, []string{"*"}), slices.Concat(comic, []string{"department:1", "*"}))
	}
	return all
}

// randomPolicy is mostly one long ladder, so that the depth limit comes into play.
func randomPolicy(seed uint64) []adapter.StoredRow {
	random := rand.New(rand.NewPCG(seed, 1))
	domain := func() string {
		return []string{"comic:1", "comic:2", "department:1", "*"}[min(random.IntN(12), 3)]
	}
	var lines []string
	for i := range roleCount - 1 {
		if random.IntN(15) > 0 {
			lines = append(lines, fmt.Sprintf("g r%d r%d %s", i, i+1, domain()))
		}
	}
	for range random.IntN(6) {
		from := random.IntN(roleCount)
		lines = append(lines, fmt.Sprintf("g r%d r%d %s", from, (from+roleCount-1+random.IntN(5))%roleCount, domain()))
	}
	for range 6 {
		lines = append(lines, fmt.Sprintf("p r%d %s comic a%d", random.IntN(roleCount), domain(), random.IntN(3)))
	}
	slices.Sort(lines)
	return stored(slices.Compact(lines)...)
}

func TestRemovingEveryRedundantRowChangesNoDecision(t *testing.T) {
	m := standard(t)
	removed := 0
	for seed := range uint64(1500) {
		rows := randomPolicy(seed)
		kept := slices.Clone(rows)
		for _, f := range lint.Run(rows, m, now, "user:") {
			if f.Code == lint.Redundant {
				kept = slices.DeleteFunc(kept, func(s adapter.StoredRow) bool { return s.Row == f.Rows[0] })
				removed++
			}
		}
		before, after := m.NewIndex().Apply(nil, rows), m.NewIndex().Apply(nil, kept)
		for _, chain := range chains() {
			for _, action := range []string{"a0", "a1", "a2"} {
				request := engine.Request{Target: chain[0], Chain: chain, Object: "comic", Action: action}
				was, errBefore := m.Holders(before, request, false)
				is, errAfter := m.Holders(after, request, false)
				if err := cmp.Or(errBefore, errAfter); err != nil {
					t.Fatal(err)
				}
				if !slices.Equal(was, is) {
					t.Fatalf("seed %d: %s in %v was held by %v, and now by %v", seed, action, chain, was, is)
				}
			}
		}
	}
	if removed < 500 {
		t.Errorf("only %d redundant rows were tried", removed)
	}
}

func TestCyclesAndDepthAgreeWithAllPairsDistances(t *testing.T) {
	m := standard(t)
	seen := map[string]int{}
	for seed := range uint64(1500) {
		rows := randomPolicy(seed)
		want := map[string]bool{}
		for _, chain := range chains() {
			for from, row := range distances(rows, chain) {
				for to, d := range row {
					want[lint.Cycle] = want[lint.Cycle] || from == to && d < roleCount+1
					want[lint.TooDeep] = want[lint.TooDeep] || from != to && d == index.MaxDepth+1
				}
			}
		}
		findings := lint.Run(rows, m, now, "user:")
		for code, wanted := range want {
			if got := slices.ContainsFunc(findings, func(f lint.Finding) bool { return f.Code == code }); got != wanted {
				t.Fatalf("seed %d: %s found: %v, want %v", seed, code, got, wanted)
			}
			seen[fmt.Sprint(code, wanted)]++
		}
	}
	if len(seen) != 4 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}

// distances is Floyd and Warshall's.
func distances(rows []adapter.StoredRow, chain []string) (d [roleCount][roleCount]int) {
	for i := range d {
		for j := range d {
			d[i][j] = 1000
		}
	}
	for _, s := range rows {
		if s.Row.Type == "g" && slices.Contains(chain, s.Row.Values[2]) {
			var from, to int
			_, _ = fmt.Sscanf(s.Row.Values[0]+" "+s.Row.Values[1], "r%d r%d", &from, &to)
			d[from][to] = 1
		}
	}
	for k := range d {
		for i := range d {
			for j := range d {
				d[i][j] = min(d[i][j], d[i][k]+d[k][j])
			}
		}
	}
	return d
}

// BenchmarkRun reports the time a row, which stays about level as each shape grows.
func BenchmarkRun(b *testing.B) {
	letters := func(i int) string {
		return string([]byte{'a' + byte(i%26), 'a' + byte(i/26%26), 'a' + byte(i/676%26), 'a' + byte(i/17576%26), 'a' + byte(i/456976)})
	}
	for _, shape := range []struct {
		name string
		line func(i, n int) string
	}{
		{"grants", func(i, n int) string {
			return fmt.Sprintf("g user:%d %s comic:%d", i/3, []string{"viewer", "editor"}[i%2], i*7919%(n/10))
		}},
		{"one-user", func(i, _ int) string { return fmt.Sprintf("g user:1 editor comic:%d", i) }},
		{"ring", func(i, n int) string { return fmt.Sprintf("g r%d r%d *", i, (i+1)%n) }},
		{"tangle", func(i, n int) string { return fmt.Sprintf("g r%d r%d *", i/4, i*7919%(n/4)) }},
		{"objects", func(i, _ int) string { return fmt.Sprintf("p editor * %s Edit", letters(i)) }},
	} {
		for _, n := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/rows=%d", shape.name, n), func(b *testing.B) {
				lines := []string{"p viewer * comic Watch", "p editor * comic Edit", "g editor viewer *"}
				for i := range n {
					lines = append(lines, shape.line(i, n))
				}
				rows, m := stored(lines...), standard(b)
				for b.Loop() {
					lint.Run(rows, m, now, "user:")
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/row")
			})
		}
	}
}
