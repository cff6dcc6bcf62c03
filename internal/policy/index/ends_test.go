package index

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

func endingAt(stored adapter.StoredRow, second int) adapter.StoredRow {
	stored.Row = stored.Row.Until(time.Unix(int64(second), 0))
	return stored
}

func TestAnIndexAtATimeHasTheGrantsInForceThen(t *testing.T) {
	random, x, rows := rand.New(rand.NewPCG(3, 4)), emptyIndex(), map[adapter.Row]int64{}
	ends := []int{0, 256, 257, 1 << 32, 253402300799} // some have bytes that look like separators
	draw := func() adapter.StoredRow {
		stored := grant(fmt.Sprint("s", random.IntN(8)), fmt.Sprint("r", random.IntN(6)), []string{"", "d"}[random.IntN(2)])
		if i := random.IntN(len(ends) + 1); i < len(ends) {
			return endingAt(stored, ends[i])
		}
		return stored
	}
	for range 400 {
		gone, come := draw(), draw()
		delete(rows, gone.Row)
		x, rows[come.Row] = x.Apply([]adapter.StoredRow{gone}, []adapter.StoredRow{come}), 0
		now, asked := time.Unix(int64(ends[random.IntN(len(ends))]-random.IntN(2)), 0), draw().Row.WithoutEnd()

		held, copies, endings := map[adapter.Row]bool{}, 0, 0
		for row := range rows {
			end, ends := row.End()
			if row.Values[0] == asked.Values[0] && (!ends || now.Before(end)) {
				held[row.WithoutEnd()] = true
			}
			if ends {
				endings++
			}
			if row.WithoutEnd() == asked {
				copies++
			}
		}
		at := x.At(now)
		if got := slices.Collect(at.GrantsOf(asked.Values[0])); len(got) != len(held) || at.Holds(asked) != held[asked] {
			t.Fatalf("at %v: got %v, want %v", now, got, held)
		}
		if !maps.Equal(contents(at), rows) || at.Len() != len(rows) || !at.Has(come.Row) || len(slices.Collect(at.Copies(asked))) != copies {
			t.Fatalf("the stored rows are %v, want %v", contents(at), rows)
		}
		listed := slices.Collect(x.Endings())
		if len(listed) != endings || !slices.IsSortedFunc(listed, func(a, b adapter.StoredRow) int {
			first, _ := a.Row.End()
			second, _ := b.Row.End()
			return first.Compare(second)
		}) {
			t.Fatalf("the endings are %v", listed)
		}
	}
}

func TestASpanEndsOnlyWithTheGrantsThatWereRead(t *testing.T) {
	x := emptyIndex().Apply(nil, []adapter.StoredRow{
		endingAt(grant("ann", "old", "*"), 10), endingAt(grant("ann", "team", "*"), 50), endingAt(grant("team", "editor", "*"), 40),
		endingAt(grant("bo", "editor", "*"), 30),
	})
	watched, span := x.At(time.Unix(20, 0)).Watched()
	watched.Reached([]string{"ann"}, AnyDomain())
	for second, want := range map[int64]bool{9: false, 10: true, 30: true, 39: true, 40: false} {
		if got := span.Covers(x.At(time.Unix(second, 0))); got != want {
			t.Errorf("at %d: got %v", second, got)
		}
	}
}

// BenchmarkExpiry walks from one subject among 100,000 grants, with one of them ending before each walk, or with no ends.
func BenchmarkExpiry(b *testing.B) {
	for _, ends := range []bool{false, true} {
		b.Run(fmt.Sprint("ends=", ends), func(b *testing.B) {
			rows := make([]adapter.StoredRow, 100_000)
			for i := range rows {
				if rows[i] = grant(fmt.Sprint("user:", i), "editor", "*"); ends {
					rows[i] = endingAt(rows[i], i+1)
				}
			}
			x, domains, i := emptyIndex().Apply(nil, rows), Domains{List: []string{"*"}}, 0
			var w Walk
			b.ReportAllocs()
			for b.Loop() {
				at := x
				if i = (i + 1) % len(rows); ends {
					at = x.At(time.Unix(int64(i), 0))
				}
				if w.Start(at, 0, rows[i].Row.Values[0], domains); !w.Reaches("editor") {
					b.Fatal(i)
				}
			}
		})
	}
}
