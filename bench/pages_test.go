package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestEveryWayOfReadingAPageAgreesWithTheReference(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			r := newRun(t)
			if server, ok := map[string]scratch.Server{"mysql": scratch.MariaDB, "postgres": scratch.PostgreSQL}[dialect]; ok {
				d := must(scratch.New(server, testdb.URL(t, dialect), ""))(t)
				t.Cleanup(func() { must(0, d.Drop())(t) })
				if r = (&run{sizes: r.sizes, database: d}); dialect == "postgres" {
					r.postgres = d
				}
			}
			r.sizes.turn = 0
			must(0, r.pages(t.Context()))(t)
			for words, want := range map[string]bool{"episodes, against SQL": true, "documents": true, "OpenFGA": dialect == "postgres"} {
				if slices.ContainsFunc(r.report.Figures, func(f report.Figure) bool { return strings.Contains(f.Table, words) }) != want {
					t.Errorf("a table with %q: want %t, in\n%s", words, want, &r.report)
				}
			}
		})
	}
}
