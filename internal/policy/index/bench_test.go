package index

import (
	"fmt"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
)

// BenchmarkBuild is the index's share of a start-up at a million grants.
func BenchmarkBuild(b *testing.B) {
	rows := make([]adapter.StoredRow, 1_000_000)
	for i := range rows {
		rows[i] = grant(fmt.Sprint("user:", i/3), []string{"viewer", "editor", "chief"}[i%3], fmt.Sprint("comic:", i*7919%100_000))
	}
	b.ReportAllocs()
	for b.Loop() {
		if n := emptyIndex().Apply(nil, rows).Len(); n != len(rows) {
			b.Fatal(n)
		}
	}
}
