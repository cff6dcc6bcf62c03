package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// runOnServers returns a run with the least sizes that every section accepts, and next to no time.
func runOnServers(t *testing.T) *run {
	t.Helper()
	o := options{mariaDB: testdb.URL(t, "mysql"), postgres: testdb.URL(t, "postgres")}
	r := &run{sizes: quickSizes()}
	r.sizes.rounds, r.sizes.turn, r.sizes.episodes = 1, 5*time.Millisecond, 10_000
	t.Cleanup(func() {
		if err := r.dropDatabases(); err != nil {
			t.Error(err)
		}
	})
	if err := r.createDatabases(o); err != nil {
		t.Fatal(err)
	}
	return r
}

func sectionNamed(name string) section { return sections()[slices.Index(sectionNames(), name)] }

func TestSectionsFillTheirCellsOfThePage(t *testing.T) {
	r := runOnServers(t)
	for _, c := range []struct {
		section string
		// details has the number of rows in each table that is only printed.
		details []int
	}{
		{"peers", nil},
		{"openfga", nil},
		{"authorize", []int{10}},
		{"route", []int{6}},
		{"pages", []int{44, 24, 3}},
		{"loading", nil},
		{"outside", []int{2}},
		{"scale", nil},
		{"cores", []int{4}},
	} {
		t.Run(c.section, func(t *testing.T) {
			r.report = report.Report{Section: c.section}
			if err := r.measure(t.Context(), sectionNamed(c.section)); err != nil {
				t.Fatal(err)
			}
			wantPublished(t, &r.report)
			var details []int
			for _, table := range r.report.Details {
				details = append(details, len(table.Rows)-1)
			}
			if !slices.Equal(details, c.details) {
				t.Errorf("got:\n%s", &r.report)
			}
		})
	}

	// These spoil the data, so they come last.
	tuples := must(r.postgres.Beside("fga"))(t)
	for _, c := range []struct {
		name, section   string
		database        *scratch.Database
		statement, want string
	}{
		{"a wrong row", "route", r.mariaDB, "UPDATE full_episodes SET pages = 0", `"pages":0`},
		{"a wrong answer from OpenFGA", "openfga", tuples, "UPDATE tuple SET _user = _user || 'x' WHERE relation = 'editor'", "OpenFGA says false"},
	} {
		t.Run(c.name+" gives no time", func(t *testing.T) {
			if err := c.database.DB.Exec(c.statement).Error; err != nil {
				t.Fatal(err)
			}
			if err := r.measure(t.Context(), sectionNamed(c.section)); !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
